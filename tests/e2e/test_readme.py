"""The README's commands, as printed. Only the package tests can run its `apt install`."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.manual import Shell, code_in, examples, sections
from harness.mqtt import password_file, retained
from harness.process import run, wait_until

LOGIN = ("bridge", "secret")


def quoted(heading, start):
    (found,) = (code for code in code_in(sections("README")[heading]) if code.startswith(start))
    return found


def test_the_steps_lead_an_unlisted_dell_to_a_broker_with_a_login(world):
    broker = world.broker(password_file(world.folder / "passwords", **dict([LOGIN])))
    mqtt, projector = world.listener(broker, login=LOGIN), world.simulator("generic")
    address = quoted("Install it", "homeassistant.local:")
    installation, first_command = examples("README", "Install it")
    answers = {
        "port": projector.port,
        "Model": quoted("Install it", "generic"),
        "name": quoted("Install it", "Cinema"),
        "broker": address.replace("homeassistant.local:1883", f"127.0.0.1:{broker.port}"),
        "User name": LOGIN[0],
        "Password": LOGIN[1],
        "at night": quoted("Install it", "01:00"),
    }
    shell = Shell(world)
    terminal = shell.terminal()
    terminal.answer("exit=", installation.splitlines()[-1])
    for question, answer in answers.items():
        terminal.answer(question, answer)
    assert terminal.exit_status() == 0, terminal.screen

    shell.start("sudo projector-bridge run", "service")
    shell.replay(first_command)
    mqtt.wait_for_json("homeassistant/device/projector-bridge_cinema/config")
    mqtt.wait_for("projector/cinema/state/auto_off_at", "01:00")


@pytest.mark.long
def test_the_first_command_works_on_every_model(world, broker, mqtt):
    shell, (_, first_command) = Shell(world), examples("README", "Install it")
    rooms = {}
    for model in json.loads(run("models", "--json").stdout):
        id = f"m{model['name'].lower()}"
        projector = world.simulator(model["name"], id, on=False, unthrottled=True)
        rooms[id] = projector, world.bridge(broker, projector.entry(id), bridge_id=id).file

    def switch_on(id):
        projector, file = rooms[id]
        mqtt.wait_for(f"projector/bridge/{id}/availability", "online", 90)
        shell.replay(first_command, file)
        return projector["power"]

    with ThreadPoolExecutor(len(rooms)) as pool:
        assert list(pool.map(switch_on, rooms)) == ["ON"] * 19


def test_the_commands_without_a_projector_leave_nothing_behind(world, broker, mqtt):
    (commands,) = examples("README", "Without a projector")
    simulate, setup, bridge, *others = commands.splitlines()
    answers = {
        "port": quoted("Without a projector", "./"),
        "Model": "7700FullHD",
        "name": "",
        "broker": broker.url,
        "User name": "",
        "at night": "",
    }
    terminal = Shell(world).terminal()
    # As one line, so that what the background jobs print cannot hide a prompt.
    rest = " ".join(f"{line.partition('#')[0]} || echo FAILED;" for line in others)
    terminal.answer(
        "exit=", f"{simulate} {setup}; {bridge} {rest} wait; echo jobs=$(jobs -r | wc -l)"
    )
    for question, answer in answers.items():
        terminal.answer(question, answer)
    wait_until(lambda: "\njobs=0" in terminal.screen, lambda: terminal.screen, 90, 0.2)
    assert "\nFAILED" not in terminal.screen, terminal.screen
    assert re.search("^projector +up +on ", terminal.screen, re.M), terminal.screen
    assert "8" in mqtt.history("projector/projector/state/volume")
    assert retained(broker) == {}
