"""`set --group` and `status --group`, on a school with two bridges."""

import csv
import io
import json
import signal
import subprocess
from types import SimpleNamespace

import pytest
import yaml
from harness.manual import examples
from harness.mqtt import password_file
from harness.process import PROGRAM, run, wait_until


@pytest.fixture
def school(world, start_bridge):
    models = {"r1": "4220", "r2": "1609WX", "r3": "7700FullHD", "r4": "S320"}
    rooms = {id: world.simulator(model, id) for id, model in models.items()}
    quick = {"timings": {"power_wait": "2s"}, "mqtt": {"keep_alive": "5s"}}
    main = start_bridge(
        rooms["r1"].entry("r1", groups=["floor1"], area="Art"), rooms["r2"].entry("r2"), **quick
    )
    annex = start_bridge(
        *(rooms[id].entry(id, groups=["floor1", "science"]) for id in ("r3", "r4")),
        bridge_id="annex",
        **quick,
    )

    def command(*words):
        done = run(words[0], "-c", main.file, *words[1:])
        return done.returncode, done.stdout.splitlines() or done.stderr

    return SimpleNamespace(rooms=rooms, main=main, annex=annex, run=command)


def test_a_floor_is_switched_on_every_bridge(school):
    assert school.run("set", "--group", "floor1", "power", "off", "--wait") == (
        0,
        ["3 projectors: 3 ok."],
    )
    assert [school.rooms[id]["status"] for id in ("r1", "r3", "r4")] == ["standby"] * 3
    status, lines = school.run("status", "--group", "all")
    assert (status, lines[-1]) == (0, "4 projectors: 1 on, 3 off.")
    assert lines[1].split()[:5] == ["r1", "Art", "pi", "up", "standby"]
    assert school.run("set", "--group", "science", "state=on", "source=HDMI-A")[0] == 0
    assert [school.rooms[id]["source"] for id in ("r3", "r4")] == ["HDMI-A", "HDMI"]


def test_each_room_that_may_still_be_on_is_named(school, mqtt):
    school.rooms["r2"].stop()
    school.annex.stop()
    mqtt.wait_for("projector/r2/availability", "offline")
    status, lines = school.run("set", "--group", "all", "power", "off")
    assert status == 1
    assert lines[0].startswith("r2: power failed: ") and lines[0].endswith("may still be on.")
    assert lines[1:] == [
        'r3, r4: The bridge "annex" is offline. The lamp may still be on.',
        "4 projectors: 1 ok, 1 failed, 2 on a bridge that is offline.",
    ]
    status, lines = school.run("status", "--group", "all")
    assert (status, lines[-3:]) == (
        1,
        [
            "r2: It is out of reach, and its lamp may be on.",
            'r3, r4: The bridge "annex" is offline. The lamp may be on.',
            "4 projectors: 0 on, 1 off, 3 unknown.",
        ],
    )
    report = json.loads("".join(school.run("status", "--group", "science", "--json")[1]))
    assert (report["ok"], report["totals"]) == (False, {"on": 0, "off": 0, "unknown": 2})
    assert json.loads("".join(school.run("set", "--group", "floor1", "power=0", "--json")[1])) == {
        "ok": ["r1"],
        "failed": {"r3": "bridge_offline", "r4": "bridge_offline"},
        "may_be_on": ["r3", "r4"],
        "skipped": {},
    }


def test_a_bridge_that_freezes_meanwhile_ends_the_wait(school):
    school.annex.send_signal(signal.SIGSTOP)
    try:
        status, lines = school.run("set", "--group", "all", "power", "off")
    finally:
        school.annex.send_signal(signal.SIGKILL)
    assert (status, lines[-1]) == (1, "4 projectors: 2 ok, 2 on a bridge that is offline.")


def test_a_broker_that_goes_meanwhile_still_leaves_a_report(school, mqtt, broker):
    school.annex.send_signal(signal.SIGSTOP)
    command = [PROGRAM, "set", "-c", school.main.file, "--group", "all", "power", "off", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as running:
        mqtt.wait_for_json("projector/group/all/result")
        broker.process.send_signal(signal.SIGKILL)
        school.annex.send_signal(signal.SIGKILL)
        report = json.load(running.stdout)
    assert (running.returncode, report["may_be_on"]) == (1, ["r3", "r4"])


def test_a_room_with_another_rooms_id_is_named_in_its_groups(school, world, broker, mqtt):
    twin = world.simulator("4220", "twin").entry("r2", groups=["science"])
    world.bridge(broker, twin, bridge_id="shed")
    mqtt.wait_for_json("projector/bridge/shed/health", lambda health: health["withheld"])
    mqtt.wait_for("projector/bridge/shed/availability", "online")
    for command in "status --group science", "set --group science power off":
        status, lines = school.run(*command.split())
        assert (status, 'r2: The bridge "shed" leaves this id' in lines[-2]) == (1, True)
    assert school.run("status", "--group", "floor1")[0] == 0


def test_a_room_that_nothing_fits_is_not_called_ok_or_waited_for(school):
    school.rooms["r2"].stop()
    words = "set", "-c", school.main.file, "--group", "all", "--from", "-", "--wait"
    done = run(*words, input='{"pip_size": "Large"}')
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "4 projectors: 1 ok, 3 skipped.")


def test_a_slip_sends_nothing(school, mqtt):
    for words, error in [
        ("flor1 power off", 'Did you mean "floor1"? The groups are all, floor1, science.'),
        ("all power=off volum=3", 'Did you mean "volume"?'),
        ("all power toggle", "takes no TOGGLE"),
        ("all password 1234", "takes no guarded command"),
        ("all --id r1 power off", "--id"),
    ]:
        status, text = school.run("set", "--group", *words.split())
        assert (status, error in text) == (2, True), text
    for text in '{"power": "OFF"}', '{"brigthness": 4}', '{"mute": "toggle", "volume": "up"}':
        done = run("set", "-c", school.main.file, "--group", "all", "--from", "-", input=text)
        assert (done.returncode, "Nothing in the file fits" in done.stderr) == (2, True)
    assert "Put --group before it" in school.run("set", "all", "power", "off")[1]
    assert [topic for topic in mqtt.latest if topic.endswith("/set")] == []
    status, lines = school.run("set", "--group", "all", "volume", "99")
    assert (status, len(lines), lines[0][:31]) == (1, 2, "r1, r2, r3, r4: volume rejected")


def test_a_room_that_the_bridge_has_not_taken_on_is_named(school):
    file = school.main.file
    file.write_text(file.read_text().replace("floor1", "floor2"))
    status, lines = school.run("set", "--group", "floor2", "power", "off")
    assert (status, "r1: The bridge does not have it in this group yet." in lines[0]) == (1, True)


def test_settings_are_copied_to_a_group_as_far_as_they_fit(school, mqtt, tmp_path):
    wanted = {"video_mode": "Movie Mode", "volume": 4, "sharpness": 80, "pip_size": "Large"}
    assert mqtt.statuses("r3", v_keystone=2, source="VGA-B", **wanted) == {"ok"}
    printed = run("get", "-c", school.annex.file, "--id", "r3", "--settings").stdout
    (tmp_path / "r3.json").write_text(printed)
    assert wanted.items() <= json.loads(printed).items()
    left_out = "power source pip_source v_keystone h_keystone zoom projection h_position blank"
    assert set(left_out.split()) & set(json.loads(printed)) == set()

    assert school.run("set", "--group", "all", "power", "off")[0] == 0
    status, lines = school.run("set", "--group", "all", "--from", tmp_path / "r3.json", "power=on")
    assert (status, lines[-1]) == (0, "4 projectors: 4 ok.")
    assert "r1, r2, r4: pip_size skipped: This model does not have it." in lines
    assert [line for line in lines if line.startswith('r1, r2, r4: sharpness skipped: "80"')]
    assert [school.rooms["r2"][name] for name in ("video_mode", "volume", "v_keystone")] == [
        "Movie",
        4,
        0,
    ]
    assert [result for result in mqtt.results if result.get("status") == "rejected"] == []


def test_a_whole_state_as_windows_saves_it_is_applied_without_its_geometry(world, tmp_path):
    first, second = world.simulator("4220", "a"), world.simulator("1609WX", "b")
    direct = [["--port", one.port, "--model", one.model] for one in (first, second)]
    assert run("set", *direct[0], "brightness=7", "v_keystone=2", "source=VGA-B").returncode == 0
    file = tmp_path / "a.json"
    file.write_text(run("get", *direct[0], "--json").stdout, "utf-16", newline="\r\n")
    done = run("set", *direct[1], "--from", file, "contrast=9", "--json")
    assert done.returncode == 0
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [result["last"] for result in results] == [False] * (len(results) - 1) + [True]
    assert "v_keystone: skipped: Only stored settings" in done.stderr
    assert "speaker: skipped: This model does not have it." in done.stderr
    names = ("brightness", "contrast", "v_keystone", "source")
    assert [second[name] for name in names] == [7, 9, 0, "VGA-A"]

    assert run("set", *direct[1], "--from", "-", input='{"volume": 3}').stdout == "volume: ok\n"
    for text, error in ("[]", "no JSON object"), ("{", "get --settings"), ('{"x": 1}', "Nothing"):
        done = run("set", *direct[1], "--from", "-", input=text)
        assert (done.returncode, error in done.stderr) == (2, True)


def test_a_projector_that_is_off_prints_no_empty_file(world):
    projector = world.simulator("4220", on=False)
    done = run("get", "--port", projector.port, "--model", "4220", "--settings")
    assert (done.returncode, done.stdout, "Switch it on first" in done.stderr) == (1, "", True)


@pytest.mark.long
def test_access_rules_that_stop_a_group_command_are_named(world, projector):
    service, operator = examples("security", "A Mosquitto ACL")
    acl = world.folder / "acl"
    passwords = password_file(world.folder / "passwords", bridge="b", operator="o", viewer="v")
    viewer = (
        "user viewer\ntopic read projector/+/info\ntopic read projector/bridge/+/availability\n"
    )
    acl.write_text(service.replace("hall-pi", "pi") + viewer + operator)
    broker = world.broker(f"{passwords}\nacl_file {acl}")
    login = {"username": "bridge", "password": "b"}
    bridge = world.bridge(broker, projector.entry(), mqtt=login, timings={"power_wait": "1s"})
    wait_until(lambda: run("status", "-c", bridge.file, "--group", "all").returncode == 0, "status")
    command = ["set", "-c", bridge.file, "--group", "all", "volume", "3"]
    from_file = [*command[:-2], "--from", "-"]
    for words in command, from_file:
        assert "does not let this login publish" in run(*words, input='{"volume": 2}').stdout
    old = run(*command, env={"PROJECTOR_BRIDGE_MQTT_PROTOCOL": "3.1.1"})
    assert (old.returncode, "gave no answer" in old.stdout) == (1, True)

    def as_user(name, *words):
        login = {"USERNAME": name, "PASSWORD": name[0]}
        env = {f"PROJECTOR_BRIDGE_MQTT_{key}": value for key, value in login.items()}
        return run(*words, env=env, input='{"volume": 2}')

    for words in command, from_file:
        assert as_user("operator", *words).stdout == "1 projector: 1 ok.\n"
    blind = as_user("viewer", "status", "-c", bridge.file, "--group", "all")
    assert (blind.returncode, "so the lamp may be on" in blind.stdout) == (1, True)


def test_the_loop_turns_a_spreadsheet_into_a_configuration(tmp_path):
    sheet, loop = examples("building", "From a spreadsheet to a configuration")
    odd = '"Kim\'s ""lab"": #2, ${X}",lab2,Süd,S320,tcp://10.0.0.9:4001,\n,,,,,\n'
    (tmp_path / "rooms.py").write_text(loop)

    def projectors(text, encoding):
        (tmp_path / "rooms.csv").write_text(text, encoding, newline="\r\n")
        entries = subprocess.check_output(["python3", "rooms.py"], cwd=tmp_path, text=True)
        (tmp_path / "config.yaml").write_text(entries)
        shown = subprocess.check_output([PROGRAM, "check", "-c", "config.yaml"], cwd=tmp_path)
        return yaml.safe_load(shown)["projectors"]

    clean = projectors(sheet + odd, "utf-8")
    assert clean[0]["groups"] == ["floor1", "science"]
    assert (clean[-1]["name"], clean[-1]["area"]) == ('Kim\'s "lab": #2, ${X}', "Süd")
    assert projectors(sheet + odd, "utf-8-sig") == clean
    semicolons = io.StringIO()
    csv.writer(semicolons, delimiter=";", lineterminator="\n").writerows(
        csv.reader(io.StringIO(sheet + odd))
    )
    assert projectors(semicolons.getvalue(), "utf-8-sig") == clean
    for row, encoding in ("A,a,,4220,/dev/a,x,y", "utf-8"), ("Français,a,,4220,/dev/a,", "cp1252"):
        (tmp_path / "rooms.csv").write_text(sheet + row, encoding)
        done = subprocess.run(["python3", "rooms.py"], cwd=tmp_path, capture_output=True, text=True)
        assert (done.stdout, done.stderr[:11]) == ("", "Line 4 has ")
