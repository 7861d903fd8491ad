"""Each command's help has examples that work, and none of the parser's own words."""

import re
import shlex

from harness.process import PROGRAM, Process, free_port, run

# What each command that runs until it is stopped prints once it works.
SIGNS_OF_LIFE = {
    "run": "Connected",
    "demo": "Connected",
    "watch": "Watching",
    "simulate": "Simulated",
}


def helps(command=""):
    """The help of a command and of all that are under it, by their names."""
    text = run("help", *command.split()).stdout
    found = {command: text}
    for name in re.findall(r"^  ([a-z-]+)  ", text.partition("Subcommands:")[2], re.M):
        found |= helps(f"{command} {name}".strip())
    return found


def examples_in(text):
    return re.findall(r"^  projector-bridge (.*)", text.partition("\nExamples:")[2], re.M)


def test_each_help_has_its_own_examples_and_no_type_names():
    found = helps()
    assert {"", "set", "help", "home-assistant remove"} < set(found)
    for command, text in found.items():
        examples = examples_in(text)
        assert examples and all(example.startswith(command) for example in examples), command
        jargon = r"\b(?:TEXT|U?INT|FLOAT|BOOLEAN|ENUM|REQUIRED|Needs:|Excludes:|Positionals:)"
        assert re.findall(jargon, text) == [], command


def test_every_example_works(world, broker, start_bridge):
    hall = world.simulator("4220", "hall").entry("hall", groups=["floor1"])
    installed = start_bridge(hall).file
    spare = world.simulator("4220", "spare")
    own = world.configure(broker, spare.entry("attic"), bridge_id="own")
    stand_ins = {
        "/dev/ttyUSB0": spare.port,
        "bridge.yaml": str(own),
        "mqtt://broker.lan": broker.url,
        "http://homeassistant.local:8123": f"http://127.0.0.1:{free_port()}",
    }
    (world.folder / "token.txt").write_text("token\n")
    examples = [example for text in helps().values() for example in examples_in(text)]
    # The others need the projector on the broker.
    for example in sorted(examples, key=lambda example: example.startswith("forget")):
        command, _, output_file = example.partition(" > ")
        words = [stand_ins.get(word, word) for word in shlex.split(command)]
        assert all("//127.0.0.1:" in word for word in words if "://" in word), example
        if words[0] == "setup":
            words += ["-c", "new.yaml"]
        elif words[0] not in ("help", "models", "simulate", "demo") and not {"-c", "--port"} & set(
            words
        ):
            words += ["-c", installed]

        if words[0] in SIGNS_OF_LIFE:
            log = world.folder / "example.log"
            running = world.adopt(Process([PROGRAM, *words], log, cwd=world.folder))
            running.wait_for_log(SIGNS_OF_LIFE[words[0]])
            running.stop()
            continue
        done = run(*words, cwd=world.folder, input="")
        if example == "setup" or words[0] == "home-assistant":
            # These need a person or Home Assistant. Each error of the parser points to the help.
            assert 'See "projector-bridge help' not in done.stderr, example
        else:
            assert done.returncode == 0, example
        if output_file:
            (world.folder / output_file).write_text(done.stdout)
