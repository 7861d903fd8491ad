"""The manual's examples and samples, as printed, for which no other test file is at home."""

import datetime
import json
import re
import shutil

import pytest
import yaml
from harness.manual import Shell, code_in, examples, sections, table
from harness.mqtt import identities, password_file
from harness.process import free_port, run, wait_until

CINEMA = {"name": "Cinema", "area": "Living room", "lamp_life": "3000h"}


@pytest.fixture
def shell(world, broker):
    shell = Shell(world)
    for client in "mosquitto_pub", "mosquitto_sub":
        shell.add_program(client, f'exec {shutil.which(client)} -p {broker.port} "$@"')
    return shell


def test_the_first_lines_on_topics(world, shell, start_bridge):
    projector = world.simulator(on=False)
    start_bridge(projector.entry())
    subscribe, publish = examples("topics", "Topics")[0].splitlines()
    watching = shell.start(subscribe, "subscriber")
    shell.output(publish)
    watching.wait_for_log("projector/cinema/state/power ON")
    assert projector["power"] == "ON"


def is_part(sample, real):
    """A sample has every key of the real message, unless it has the key `…`."""
    if not isinstance(sample, dict):
        return sample == real
    keys = sample.keys() - {"…"}
    has_keys = keys <= real.keys() if "…" in sample else keys == real.keys()
    return has_keys and all(is_part(sample[key], real[key]) for key in keys)


def parsed(payload):
    return json.loads(payload.replace("…", '"…":0')) if payload.startswith("{") else payload


def test_every_topic_has_a_true_sample(world, broker, mqtt):
    projector = world.simulator(on=False)
    gym = {"id": "gym", "model": "4220", "port": "/dev/absent", "timings": {"power_wait": "1s"}}
    world.bridge(broker, projector.entry(**CINEMA), gym, bridge_id="hall-pi")
    mqtt.wait_for("projector/bridge/hall-pi/availability", "online")
    assert mqtt.statuses(power="ON") == {"ok"}
    projector.console("mains off")
    projector.console("mains on")
    mqtt.wait_for_json("projector/cinema/result/alert")

    def send(topics, sample):
        for topic in code_in(topics):
            mqtt.publish(f"projector/{topic}", sample.strip("`"))

    *for_one, for_all = (row[:2] for row in table("topics", "You publish"))
    for row in for_one:
        send(*row)
    wait_until(lambda: [r for r in mqtt.results if r["transaction"] == "film"][1:], "the scene")
    send(*for_all)
    mqtt.wait_for_json("projector/group/all/result")

    samples = {
        f"projector/{topic.strip('`')}": parsed(sample.strip("`"))
        for topic, sample, _ in table("topics", "The bridge publishes")
    }
    for topic, sample in samples.items():
        assert any(is_part(sample, parsed(real)) for real in mqtt.history(topic)), topic

    def kind(topic):
        return re.sub(r"(/state|/[sg]et)/\w+$", r"\1/volume", topic.replace("gym", "cinema"))

    listed = "".join(sections("topics")[name] for name in ("You publish", "The bridge publishes"))
    used = {kind(topic) for topic in mqtt.latest if topic.startswith("projector/")}
    assert used - {f"projector/{code}" for code in code_in(listed)} == set()


def test_every_key_of_health_is_listed(bridge, mqtt):
    health = mqtt.wait_for_json("projector/bridge/pi/health")
    listed = [key for keys, _ in table("topics", "Health") for key in code_in(keys)]
    assert sorted(listed) == sorted([*health, *health["projectors"]["cinema"]])


def test_the_entity_ids_exist(start_bridge, projector, mqtt):
    start_bridge(projector.entry(**CINEMA))
    _, entities = identities(mqtt.latest["homeassistant/device/projector-bridge_cinema/config"])
    listed = {entity for _, ids in table("home-assistant", "Entities") for entity in code_in(ids)}
    assert len(listed) > 20
    assert listed - set(entities.values()) == set()


def test_get_and_set(world, shell, start_bridge):
    projector = world.simulator(on=False)
    bridge = start_bridge(projector.entry())
    (commands,) = examples("command-line", "get and set")
    assert shell.output(commands, bridge.file).splitlines()[-3:] == ["10", "800", "ok"]
    assert (projector["status"], projector["source"]) == ("standby", "HDMI-A")


def test_setup_and_forget(world, shell, broker, mqtt):
    file = world.configure(broker)
    (commands,) = examples("command-line", "setup and forget")
    setup, forget = commands.replace("/dev/ttyUSB0", world.simulator("4220").port).splitlines()
    shell.output(setup, file)
    saved = file.read_text()
    shell.output(setup, file)
    assert file.read_text() == saved
    shell.start("sudo projector-bridge run", "service", file)
    mqtt.wait_for("projector/hall/availability", "online")
    shell.output(forget, file)
    mqtt.wait_for("homeassistant/device/projector-bridge_hall/config", "")


def test_history_and_lamps(world, shell, start_bridge, mqtt):
    projector = world.simulator(on=False)
    file = start_bridge(projector.entry(**CINEMA)).file
    mqtt.publish("projector/cinema/set/power", "ON")
    mqtt.wait_for("projector/cinema/state/hours_this_month", "0")
    projector.console("force lamp_hours 802")
    mqtt.publish("projector/cinema/get/lamp_hours")
    mqtt.wait_for("projector/cinema/state/hours_this_month", "2")
    projector.console("remote power OFF")
    wait_until(lambda: "power OFF" in run("history", "-c", file).stdout, "the store", 30, 0.2)
    shell.replay(*examples("command-line", "History and lamps"), file)

    keys = {name: code_in(cell) for name, cell in table("command-line", "Output for scripts")}
    for command in "history", "lamps":
        real = json.loads(run(command, "--json", "-c", file).stdout)[0]
        assert keys[f"`{command}`"][: len(real)] == list(real)


@pytest.mark.long
def test_the_building(world, shell, start_bridge, mqtt):
    floor = {"area": "First floor", "groups": ["floor1"]}
    rooms = {
        "r101": world.simulator("4220", "r101"),
        "r102": world.simulator("1609WX", "r102", on=False),
        "r103": world.simulator("4220", "r103"),
    }
    *near, far = (room.entry(id, **floor) for id, room in rooms.items())
    later = datetime.datetime.now(datetime.UTC) + datetime.timedelta(hours=6)
    rules = {"time_zone": "UTC", "auto_off": {"at": f"{later:%H:%M}"}}
    file = start_bridge(*near, bridge_id="main", **rules).file
    annex = start_bridge(far, bridge_id="annex")

    assert mqtt.statuses("r101", brightness=77) == {"ok"}
    shell.output(*examples("building", "Give every room the same picture"), file)
    assert [room["brightness"] for room in rooms.values()] == [77] * 3

    shell.output("sudo projector-bridge set --id r102 power off --wait", file)
    annex.stop()
    shell.replay(*examples("building", "See which rooms are on"), file, status=1)
    shell.replay(*examples("building", "Switch a floor off"), file, status=1)
    assert rooms["r101"]["power"] == "OFF"


def test_the_list_of_one_models_settings(shell):
    assert "volume" in shell.output(*examples("models", "Models and settings"))


def commands_in(page, heading):
    """Those within a sentence."""
    return [code for code in code_in(sections(page)[heading]) if "projector-bridge " in code]


def test_the_steps_to_a_model_file(world, shell):
    file = world.folder / "mine.json"
    file.write_text(*examples("model-files", "Model files"))
    port = world.simulator(file).port
    probe, *with_file = (
        shell.output(command.replace("PORT", port))
        for command in commands_in("model-files", "Model files")
    )
    assert "1609WX" in probe
    assert ["high_altitude" in output for output in with_file] == [True, True]


def test_the_commands_for_a_report(world, shell, broker, projector):
    file = world.configure(broker, projector.entry(), mqtt={"username": "a", "password": "hunter2"})
    probe, check = commands_in("troubleshooting", "Send a report")
    shell.output(probe.removeprefix("sudo ").replace("PORT", projector.port))
    assert "7700FullHD" in (world.folder / "report.txt").read_text()
    assert "hunter2" not in shell.output(check, file)


def test_the_simulated_building(shell):
    (command,) = commands_in("building", "Running a building")
    shell.start(command.replace(":4001", ":0"), "rooms").wait_for_log(" on tcp://127.0.0.1:", 3)


def test_the_export_for_node_red(world, shell, broker, projector):
    shell.output(*examples("node-red", "Node-RED"), world.configure(broker, projector.entry()))
    flow = json.loads((world.folder / "flow.json").read_text())
    names = {node.get("name") or node.get("label") for node in flow}
    page = "".join(sections("node-red").values())
    assert set(re.findall(r"\*\*(.*?)\*\*", page)) - names == {"Import", "link in"}


def test_the_file_for_ser2net(world, projector, start_bridge, mqtt):
    port = free_port()
    (example,) = examples("wiring", "ser2net")
    # A pty has no lock file.
    example = example.replace("serialdev,/dev/ttyUSB0", f"serialdev(nouucplock),{projector.port}")
    server = world.ser2net_with(example.replace("tcp,4001", f"tcp,127.0.0.1,{port}"), port)
    start_bridge(projector.entry(port=server.port))
    assert mqtt.statuses(volume=3) == {"ok"}


def test_the_section_for_tls(world, certificates, projector):
    port = free_port()
    broker = world.broker(
        f"{password_file(world.folder / 'passwords', bridge='secret')}\nlistener {port} 127.0.0.1\n"
        f"certfile {certificates}/good.pem\nkeyfile {certificates}/good.key\n"
    )
    shutil.copy(certificates / "ca.pem", world.folder / "ca.crt")
    (world.folder / "password").write_text("secret\n")
    (example,) = examples("security", "TLS")
    example = example.replace("broker.lan:8883", f"localhost:{port}")
    settings = yaml.safe_load(example.replace("/etc/projector-bridge", str(world.folder)))
    world.bridge(broker, projector.entry(), **settings)
    mqtt = world.listener(broker, login=("bridge", "secret"))
    mqtt.wait_for("projector/cinema/availability", "online")
