"""A configuration as people type it works with the real program."""

import re
import signal

import yaml
from harness.manual import examples
from harness.mqtt import retained
from harness.process import PROGRAM, Process, run, wait_until


def test_the_example_that_opens_the_manual_loads_without_a_warning(tmp_path):
    file = tmp_path / "bridge.yaml"
    file.write_text(*examples("configuration", "Configuration"))
    done = run("check", "-c", file)
    assert (done.returncode, done.stderr) == (0, "")
    shown = yaml.safe_load(done.stdout)
    assert shown["mqtt"]["url"] == "mqtt://homeassistant.local:1883"
    assert [projector["id"] for projector in shown["projectors"]] == ["home_cinema", "garage"]


def test_setup_edits_a_file_with_dotted_keys_and_blank_values(tmp_path):
    file = tmp_path / "bridge.yaml"
    file.write_text(
        "mqtt.url: “mqtt://127.0.0.1:2”  # old\n\t\nmqtt:\n  username:\nlog.level: debug\n"
    )
    (tmp_path / "secret").write_text("hunter2")
    done = run(
        *["setup", "-c", file, "--port", "/dev/hall", "--name", "Hall", "--model", "4220"],
        *["--no-probe", "--no-broker-test", "--broker", "mqtt://me@127.0.0.1:1"],
        *["--password-file", tmp_path / "secret"],
        input="",
    )
    assert done.returncode == 0, done.stderr
    assert file.read_text().startswith("mqtt.url: mqtt://127.0.0.1:1  # old\n\t\n")
    shown = yaml.safe_load(run("check", "-c", file).stdout)
    assert (shown["mqtt"]["username"], shown["mqtt"]["password"]) == ("me", "********")
    assert (shown["log"]["level"], shown["projectors"][0]["id"]) == ("debug", "hall")


def test_setup_saves_port_8883_without_a_scheme_as_tls(tmp_path):
    file = tmp_path / "bridge.yaml"
    done = run(
        *["setup", "-c", file, "--port", "/dev/hall", "--name", "Hall", "--model", "4220"],
        *["--no-probe", "--no-broker-test", "--broker", "127.0.0.1:8883"],
        input="",
    )
    assert done.returncode == 0, done.stderr
    assert yaml.safe_load(file.read_text())["mqtt"]["url"] == "mqtts://127.0.0.1:8883"


def test_a_reload_with_an_unclosed_quote_keeps_every_projector(world, start_bridge, broker):
    bridge = start_bridge(*(world.simulator(name=id).entry(id) for id in ("hall", "den")))
    typed = bridge.file.read_text().replace("- id: den", "  name: 'Hall\u2019\n- id: den")
    bridge.file.write_text(typed + "mqtt.username: me\nmqtt.password: hunter2\n")
    bridge.send_signal(signal.SIGHUP)
    assert "is not closed" in bridge.wait_for_log("the old configuration stays")
    assert retained(broker)["projector/den/availability"] == "online"
    assert "hunter2" not in f"{bridge.log} {retained(broker)}"


def test_a_base_topic_loses_its_curly_quotes_and_the_device_stays(world, broker, mqtt, projector):
    entry = {"name": "“Hall”", "model": projector.model, "port": projector.port}
    file = world.configure(broker, entry, mqtt={"base_topic": "“house”"})
    typed = file.read_text()
    # Straight quotes keep the topics that version 0.2 made of this file.
    file.write_text(typed.replace("“house”", "'“house”'"))
    bridge = world.adopt(Process([PROGRAM, "run", "-c", file], world.folder / "log"))
    mqtt.wait_for("“house”/hall/availability", "online")
    discovery = "homeassistant/device/projector-bridge_hall/config"

    def unique_ids():
        return set(re.findall(r'"unique_id":"(.*?)"', retained(broker).get(discovery, "")))

    before = wait_until(unique_ids, "the device")
    file.write_text(typed)
    bridge.send_signal(signal.SIGHUP)
    mqtt.wait_for("house/hall/availability", "online")
    wait_until(lambda: "“" not in str(retained(broker)), "the old topics to go")
    assert (unique_ids(), "" in mqtt.history(discovery)) == (before, False)
