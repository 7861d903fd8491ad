"""The README's commands, as printed. Only the package tests can run its `apt install`, and only
the client tests its `home-assistant install`."""

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.mqtt import password_file
from harness.process import PROGRAM, ROOT, Process, run, wait_until
from harness.terminal import Terminal

README = (ROOT / "README.md").read_text()
PROSE = " ".join(README.split())
LOGIN = ("bridge", "secret")


def block(heading, language):
    return re.search(f"{heading}\n.*?```{language}\n(.*?)```", README, re.S)[1]


def quoted(start):
    """A command within a sentence."""
    return re.search(f"`({start}[^`]*)`", PROSE)[1]


class Shell:
    """Here `sudo` names the test's file in place of the one in /etc."""

    def __init__(self, world):
        self.world = world
        folder = world.folder / "bin"
        folder.mkdir()
        (folder / "projector-bridge").symlink_to(PROGRAM)
        (folder / "sudo").write_text('#!/bin/sh\nexec "$@" -c "${FILE:-bridge.yaml}"\n')
        (folder / "sudo").chmod(0o755)
        self.env = {"PATH": f"{folder}:{os.environ['PATH']}"}

    def run(self, line, file=""):
        return subprocess.run(
            ["sh", "-c", line],
            env=os.environ | self.env | {"FILE": str(file)},
            cwd=self.world.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def output(self, line, file=""):
        done = self.run(line, file)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        return done.stdout

    def start(self, line, name):
        command = ["sh", "-c", f"exec {line.removesuffix('&')}"]
        log = self.world.folder / f"{name}.log"
        return self.world.adopt(Process(command, log, self.env, cwd=self.world.folder))

    def answer(self, line, answers):
        terminal = self.world.adopt(Terminal(self.world.folder))
        terminal.start("env", f"PATH={self.env['PATH']}", "sh", "-c", line)
        for question, answer in answers.items():
            terminal.answer(question, answer)
        assert terminal.exit_status() == 0, terminal.screen

    def replay(self, transcript, file=""):
        """Runs each `$` line, and compares what it prints. `...` stands for any text."""
        commands = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", transcript, re.M)
        assert commands
        for line, shown in commands:
            output = self.output(line, file)
            pattern = ".+".join(map(re.escape, shown.split("...\n")))
            assert re.fullmatch(pattern, output, re.S), (line, output)


@pytest.fixture
def shell(world):
    return Shell(world)


def test_the_steps_lead_an_unlisted_dell_to_a_broker_with_a_login(world, shell):
    broker = world.broker(password_file(world.folder / "passwords", **dict([LOGIN])))
    mqtt, projector = world.listener(broker, login=LOGIN), world.simulator("generic")
    address = quoted("homeassistant.local:").replace("homeassistant.local", "127.0.0.1")
    _install, setup = block("Install the bridge", "sh").splitlines()
    answers = {
        "port": projector.port,
        "Model": quoted("generic"),
        "name": quoted("Cinema"),
        "broker": address.replace(":1883", f":{broker.port}"),
        "User name": LOGIN[0],
        "Password": LOGIN[1],
        "at night": quoted("01:00"),
    }
    shell.answer(setup, answers)
    shell.start("sudo projector-bridge run", "service")
    mqtt.wait_for_json("homeassistant/device/projector-bridge_cinema/config")
    mqtt.wait_for("projector/cinema/availability", "online")
    mqtt.wait_for("projector/cinema/state/auto_off_at", "01:00")
    shell.replay(block("see its result", "console"))

    watch = shell.start(quoted("sudo projector-bridge watch"), "watch")

    def shows_why_a_command_did_nothing():
        error = mqtt.scene(volume=99)["volume"]["error"]
        return error in watch.log

    wait_until(shows_why_a_command_did_nothing, lambda: watch.log, interval=0.3)
    assert "HDMI" in shell.output(quoted("projector-bridge models"))
    probe = quoted("projector-bridge probe").replace("PORT", world.simulator(name="spare").port)
    shell.output(probe)
    assert (world.folder / "report.txt").read_text()


@pytest.mark.long
def test_the_examples_work_on_the_models_that_it_says(world, shell, broker, mqtt):
    models = [model["name"] for model in json.loads(run("models", "--json").stdout)]
    exceptions = re.search(r"so it does not fit (.*?)\. ", PROSE)[1]
    unfit = {
        model
        for model in models
        if re.search(rf"\b{'MP series' if model.endswith('MP') else model}\b", exceptions)
    }

    def try_examples(model):
        projector, file = rooms[model]
        shell.replay(block("see its result", "console"), file)
        assert projector["power"] == "ON", model
        return shell.run(block("see its result", "sh"), file)

    rooms = {}
    for model in models:
        id = f"m{model.lower()}"
        projector = world.simulator(model, id, on=False, unthrottled=True)
        rooms[model] = projector, world.bridge(broker, projector.entry(id), bridge_id=id).file
    for model in models:
        mqtt.wait_for(f"projector/bridge/m{model.lower()}/availability", "online", 90)
    with ThreadPoolExecutor(len(models)) as pool:
        scenes = dict(zip(models, pool.map(try_examples, models), strict=True))

    failures = {model: done.stderr for model, done in scenes.items() if done.returncode}
    assert failures.keys() == unfit, failures
    for model in scenes.keys() - unfit:
        projector, _ = rooms[model]
        assert (projector["source"][:4], projector["volume"]) == ("HDMI", 8), model


def test_the_commands_without_a_projector(world, shell, broker, mqtt):
    simulate, setup, bridge, status, volume, lamps = block("Without a projector", "sh").splitlines()
    shell.start(simulate, "simulator")
    wait_until((world.folder / "tty").exists, "the simulator's port")
    answers = {
        "port": quoted(r"\./"),
        "Model": "7700FullHD",
        "name": "",
        "broker": broker.url,
        "User name": "",
        "at night": "",
    }
    shell.answer(setup, answers)
    shell.start(bridge, "bridge")
    mqtt.wait_for("projector/projector/state/status", "on")
    assert re.search("^projector +up +on ", shell.output(status), re.M)
    shell.output(volume)
    mqtt.wait_for("projector/projector/state/volume", "8")
    wait_until(lambda: re.search("^Projector .* 800 ", shell.output(lamps), re.M), "the hours")


def test_the_rules_at_the_top_are_valid(world):
    file = world.folder / "bridge.yaml"
    projectors = "projectors: [{id: a, model: 4220, port: /dev/absent}]\n"
    file.write_text(block("# projector-bridge", "yaml") + projectors)
    assert run("check", "-c", file).stdout.count("# a: auto_off.") == 3
