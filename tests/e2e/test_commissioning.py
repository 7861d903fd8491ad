"""`probe`, `get`, `set` and model files."""

import contextlib
import grp
import json
import os
import pty
import re
import select
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pytest
import yaml
from harness.manual import examples
from harness.process import PROGRAM, free_port, run


@contextlib.contextmanager
def cable(answer):
    """A pty whose far end gives `answer(request)`."""
    master, slave = pty.openpty()
    done = threading.Event()

    def serve():
        while not done.is_set():
            if select.select([master], [], [], 0.1)[0]:
                os.write(master, answer(os.read(master, 256)))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        done.set()
        thread.join()
        os.close(master)
        os.close(slave)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda _: b"", ["Silence", "pins 2 and 3", "null-modem", "baud", "mains"]),
        (lambda request: request, ["Echo"]),
        (lambda _: time.sleep(1.3) or b"\x00\xff\x03", ["Late", "reply_timeout"]),
        (lambda _: b"\x00\xff\xfb", ["will not tell its status (reply 00 ff fb)"]),
        (lambda _: b"\xf8\x80\x00\xfe", ["Garbage", "19200"]),
    ],
)
def test_probe_tells_cable_faults_apart(answer, words):
    with cable(answer) as port:
        done = run("probe", "--port", port)
    assert done.returncode == 1
    assert [word for word in words if word not in done.stdout] == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"accepter": "telnet,tcp", "device": "/dev/ptmx"}, "Telnet or RFC 2217"),
        ({"accepter": "telnet(rfc2217),tcp", "device": "/dev/ptmx"}, "Telnet or RFC 2217"),
        ({"device": "/nonexistent/tty"}, "cannot open its serial port (Device open failure"),
    ],
)
def test_probe_names_what_is_wrong_with_ser2net(world, fault, words):
    done = run("probe", "--port", world.ser2net(None, **fault).port)
    assert (done.returncode, words in done.stdout) == (1, True), done.stdout


def test_probe_explains_a_missing_or_busy_port(world, bridge, projector):
    assert re.search(
        "no device.*\n.*serial ports", run("probe", "--port", world.folder / "none").stdout
    )
    assert "in use" in run("probe", "--port", projector.port).stdout


def test_probe_names_the_group_that_has_permission():
    with cable(lambda _: b"") as port, tempfile.TemporaryDirectory() as folder:
        os.chmod(port, 0)
        os.chmod(folder, 0o755)
        # Root may open anything.
        user = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}
        done = subprocess.run(
            [shutil.copy(PROGRAM, folder), "probe", "--port", port],
            capture_output=True,
            text=True,
            **user,
        )
        assert f"group {grp.getgrgid(os.stat(port).st_gid).gr_name}" in done.stdout
    assert (done.returncode, "No permission" in done.stdout) == (1, True)


def test_probe_finds_a_projector_in_standby(world):
    done = run("probe", "--port", world.simulator(on=False).port)
    assert (done.returncode, "status is standby" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("model", "dialect", "verdict"),
    [
        ("7700FullHD", "crc-printed", "fit the 7700FullHD.\n\n"),
        ("1609WX", "echo", "fit the 1609WX.\n\n"),
        ("1609WX", "old-firmware", "lacks the read of source"),
        ("4320", "split", "one of 4220, 4320. Their reads cannot tell them apart"),
        ("S320wi", "unsolicited", "S320, S320wi. Their reads cannot tell them apart"),
        ("1610HD", "ack-bare", "fit the 1610HD.\n\nThe commands of 1610HD are reported."),
        ("4210X", "refusal-code", "fit the 4210X.\n\n"),
        ("7609WU", "ack-bare", "the 7609WU.\n\nThe commands of 7609WU are documented in part."),
        ("S518WL", "ack-bare", "fit the S518WL.\n\n"),
        ("S718QL", "ack-bare", "one of S518WL, S718QL."),
        ("1200MP", "ack-bare", "1200MP"),
        ("1201MP", "ack-bare", "1201MP"),
        ("1800MP", "echo", "1800MP"),
        ("2400MP", "ack-bare", "2400MP"),
        ("5100MP", "unsolicited", "5100MP"),
        ("5100MP", "full-replies", "5100MP"),
        ("S520", "ack-bare", "fit the S520.\n\n"),
        ("4350", "ack-bare", "fit the 4350.\n\n"),
        ("generic", "ack-bare", "so use generic"),
    ],
)
def test_probe_works_out_the_family_with_reads_alone(world, model, dialect, verdict):
    projector = world.simulator(model, dialect=dialect)
    report = world.folder / "report.txt"
    done = run("probe", "--port", projector.port, "--report", report)
    assert (done.returncode, verdict in done.stdout) == (0, True), done.stdout
    assert projector.console()["executed"] == {}
    assert len(re.findall(r"\d ms > be ef", report.read_text())) == projector.console()["requests"]

    pasted = world.folder / "pasted.yaml"
    pasted.write_text(done.stdout[done.stdout.index("projectors:") :])
    assert projector.port in run("check", "-c", pasted).stdout


def test_probe_asks_a_laser_model_none_of_the_lamp_models_own_reads(world):
    report = world.folder / "report.txt"
    done = run("probe", "--port", world.simulator("S718QL").port, "--report", report)
    assert re.search(r"operating_hours +1234\n", done.stdout)
    assert "lamp" not in done.stdout
    sent = set(re.findall(r"> be ef(?: \w\w){9} (\w\w)", report.read_text()))
    assert sent == {"ff", "26", "2f", "30", "31", "4f", "61", "65", "83"}


@pytest.mark.parametrize(
    ("hours", "named", "not_named"),
    [("2f 20 03", "1200MP", "1800MP"), ("00 2f 20 03", "1800MP", "generic")],
)
def test_probe_knows_the_mp_series_by_the_replies_that_dell_prints(hours, named, not_named):
    printed = {0xFF: "03", 0x2F: hours, 0x30: "00 30 56 31 2e 35"}
    asked = set()

    def answer(request):
        asked.add(request[-1])
        return bytes.fromhex(printed.get(request[-1], ""))

    with cable(answer) as port:
        done = run("probe", "--port", port)
    assert (done.returncode, asked) == (0, set(printed))
    assert named in done.stdout and not_named not in done.stdout
    assert re.search(r"lamp_hours +800\n +firmware +V1.5\n", done.stdout)


def test_probe_without_a_port_lists_them():
    done = run("probe")
    assert done.returncode == 0
    assert re.search("serial ports.*Nothing was sent", done.stdout, re.S)


def test_a_hazardous_model_file_is_made_safe_with_a_warning(world, start_bridge, mqtt, projector):
    file = world.folder / "mine.json"
    settings = {"key": {"options": {"power": {"command": "0x18"}}}, "password": {"guard": None}}
    file.write_text(json.dumps({"name": "Mine", "extends": "7700FullHD", "settings": settings}))
    bridge = start_bridge({"id": "cinema", "port": projector.port, "model_file": "mine.json"})
    assert mqtt.statuses(key="power", password="1234") == {"rejected"}
    assert projector.console()["executed"] == {}
    checked, listed = run("check", "-c", bridge.file), run("models", "--model-file", file)
    assert checked.returncode == listed.returncode == 0
    for output in bridge.log, checked.stderr, listed.stderr:
        assert 'mine.json: settings: the option "power" of key shares the code 0x18' in output
        assert "mine.json: settings: password is a secret without" in output


@pytest.mark.parametrize(
    ("entry", "id", "warning"),
    [
        ("name: Łódź", "od", 'lost letters. Add "id: od" to keep it, or "id: lodz"'),
        ("name: Зал 2", "2", 'lost letters. Add "id: 2" to keep it;'),
        ("name: Łódź, id: od", "od", None),
        ("name: Salle à manger — 2 🎬", "salle_a_manger_2", None),
    ],
)
def test_check_points_out_an_id_that_lost_letters(tmp_path, entry, id, warning):
    file = tmp_path / "bridge.yaml"
    file.write_text(f"projectors: [{{{entry}, model: generic, port: /dev/null}}]")
    done = run("check", "-c", file)
    assert yaml.safe_load(done.stdout)["projectors"][0]["id"] == id
    assert warning in done.stderr if warning else done.stderr == ""


@pytest.mark.parametrize(("text", "status"), [("", 2), ("projectors: []", 0)])
def test_check_points_to_setup_when_there_is_no_projector(tmp_path, text, status):
    file = tmp_path / "bridge.yaml"
    file.write_text(text)
    done = run("check", "-c", file)
    assert (done.returncode, '"projector-bridge setup" adds one' in done.stderr) == (status, True)


@pytest.mark.long
def test_get_and_set_work_without_a_broker(world):
    projector = world.simulator(on=False, warm_up="13s")

    def outcome(command, *arguments):
        done = run(command, "--port", projector.port, "--model", "7700FullHD", *arguments)
        return done.returncode, done.stdout.strip() or done.stderr.strip()

    assert outcome("get", "status") == (0, "standby")
    assert outcome("get", "volume") == (1, "None")
    assert outcome("set", "volume", "3")[0] == 1
    assert outcome("set", "volume", "30") == (
        2,
        'rejected: "30" is not valid for volume, which takes 0 to 20.',
    )
    assert outcome("set", "power", "on") == (0, "ok")
    waited = run(
        "set", "--port", projector.port, "--model", "7700FullHD", "v_keystone", "-3", "--json"
    )
    assert "Waiting for warm-up" in waited.stderr
    assert json.loads(waited.stdout)["status"] == "ok"
    assert json.loads(outcome("get", "--json")[1])["v_keystone"] == -3
    assert re.search(r"^lamp_hours +800 h$", outcome("get")[1], re.M)
    assert outcome("get", "wireless")[0] == outcome("set", "raw", "2f")[0] == 2
    assert outcome("set", "--allow", "raw", "raw", "2f") == (0, "00 2f 20 03")
    projector.console("mains off")
    assert outcome("get")[0] == 1


def test_set_waits_neither_for_a_link_nor_for_a_power_command(world):
    # Were these heeded, each run would outlast its time-out.
    waits = {
        "PROJECTOR_BRIDGE_TIMINGS_POWER_WAIT": "3min",
        "PROJECTOR_BRIDGE_TIMINGS_SCENE_WAIT": "30s",
    }
    for port, words, error in [
        (world.folder / "none", ["power", "on"], "failed: There is no device"),
        (f"tcp://127.0.0.1:{free_port()}", ["power", "on"], "failed: Cannot connect"),
        (world.simulator(on=False).port, ["volume", "3"], "refused: "),
    ]:
        done = run("set", "--port", port, "--model", "7700FullHD", *words, env=waits, timeout=25)
        assert (done.returncode, error in done.stderr) == (1, True), done.stderr


def test_one_command_after_another_never_overlaps_on_the_wire(projector):
    for volume in range(20):
        assert (
            run(
                "set", "--port", projector.port, "--model", "7700FullHD", "volume", volume
            ).returncode
            == 0
        )
    assert projector.console()["breaches"] == []


def test_source_names_go_with_the_role_and_not_the_name(world, start_bridge, mqtt):
    file = world.folder / "mine.json"
    options = {"Left": {"value": 1}, "Right": {"value": 2}}
    own = {"type": "choice", "role": "source", "read": "0x26", "write": "0xcc", "options": options}
    settings = {"input": own}
    file.write_text(json.dumps({"name": "Mine", "extends": "generic", "settings": settings}))
    projector = world.simulator(file)
    start_bridge(projector.entry(source_names={"Right": "Apple TV"}))
    assert mqtt.statuses(input="Apple TV") == {"ok"}
    assert projector["input"] == "Right"


@pytest.mark.parametrize("setting", ["source", "video_mode"])
def test_the_log_gives_a_model_file_that_names_an_unlisted_input_or_mode(
    world, start_bridge, mqtt, setting
):
    projector = world.simulator("4220")
    bridge = start_bridge(projector.entry(timings={"poll_slow": "2s"}))
    for value in 0x21, 0x22, 0x21:
        projector.console(f"force {setting} 1")
        mqtt.wait_for(f"projector/cinema/state/{setting}", projector[setting])
        projector.console(f"force {setting} {value}")
        mqtt.wait_for(f"projector/cinema/state/{setting}", "None")
    bridge.stop()
    advice = re.findall(rf"{setting} reads 0x(\w\w), .*model_file: (.*)", bridge.log)
    assert [value for value, _ in advice] == ["21", "22"]

    (world.folder / "mine.json").write_text(advice[0][1].replace("Your name for 0x21", "Attic"))
    start_bridge({"id": "cinema", "port": projector.port, "model_file": "mine.json"})
    mqtt.wait_for(f"projector/cinema/state/{setting}", "Attic")


def test_the_documented_model_file_works_end_to_end(world, start_bridge, mqtt):
    file = world.folder / "mine.json"
    (example,) = examples("model-files", "Model files")
    file.write_text(example, encoding="utf-16")
    projector = world.simulator(file)
    start_bridge(projector.entry(model_file="mine.json"))
    assert mqtt.statuses(high_altitude="ON", source="HDMI") == {"ok"}
    assert projector["high_altitude"] == "ON"
    assert mqtt.statuses(degamma=1) == {"rejected"}
    assert (
        "high_altitude"
        in mqtt.wait_for_json("homeassistant/device/projector-bridge_cinema/config")["components"]
    )

    Path(file).write_text(example.replace('"write"', '"wirte"'))
    done = run("models", "--model-file", file)
    assert (done.returncode, "mine.json: settings.high_altitude" in done.stderr) == (2, True)
