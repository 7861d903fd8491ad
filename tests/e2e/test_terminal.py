"""What the commands do differently when a person sits at a terminal."""

import re

import pytest
import yaml
from harness.mqtt import retained
from harness.process import PROGRAM, run

RED, GREEN = "\x1b[31m", "\x1b[32m"


def test_states_and_errors_are_coloured_and_the_table_stays_aligned(bridge, terminal):
    terminal.start("env", "NO_COLOR=", PROGRAM, "status", "-c", bridge.file)
    assert terminal.exit_status() == 0
    assert run("status", "-c", bridge.file).stdout.strip() in terminal.screen
    terminal.start("env", "NO_COLOR=", PROGRAM, "set", "-c", bridge.file, "volume", "99")
    assert terminal.exit_status() == 2
    for coloured in (f"{GREEN}online", f"{GREEN}up", f"{RED}rejected"):
        assert coloured in terminal.screen_with_colours


@pytest.mark.parametrize("words", ["NO_COLOR=1 {}", "TERM=dumb {}", "{} 2>&1 | cat"])
def test_there_is_no_colour_if_it_is_unwanted_or_piped(bridge, terminal, words):
    for command in ("status", "set volume 99"):
        terminal.answer("exit=", words.format(f"{PROGRAM!r} {command} -c {bridge.file}"))
        terminal.exit_status()
    assert re.search("online.*rejected", terminal.screen, re.S)
    assert "\x1b" not in terminal.screen_with_colours


def test_forget_asks_before_it_removes_a_whole_bridge(broker, bridge, terminal):
    before = set(retained(broker))
    for answer in ("", "n"):
        terminal.start(PROGRAM, "forget", "-c", bridge.file)
        terminal.answer('Forget the whole bridge "pi"? [y/N]', answer)
        assert (terminal.exit_status(), set(retained(broker))) == (1, before)
    assert re.search(r"cinema: would remove \d+ .* its device in Home Assistant", terminal.screen)
    assert not bridge.lines("Forgotten")
    terminal.start(PROGRAM, "forget", "-c", bridge.file)
    terminal.answer("[y/N]", "y")
    assert (terminal.exit_status(), retained(broker)) == (0, {})


@pytest.mark.parametrize("words", ["--yes", "cinema", "--yes </dev/null"])
def test_forget_asks_nothing_with_yes_or_for_one_projector(broker, bridge, terminal, words):
    terminal.answer("exit=", f"{PROGRAM!r} forget -c {bridge.file} {words}")
    assert terminal.exit_status() == 0
    assert not [topic for topic in retained(broker) if "cinema" in topic]


@pytest.mark.parametrize("words", ["| cat", "</dev/null", "--bridge=pi </dev/null"])
def test_forget_removes_no_whole_bridge_if_it_cannot_ask(broker, bridge, terminal, words):
    before = set(retained(broker))
    terminal.answer("exit=", f"{PROGRAM!r} forget -c {bridge.file} $UNSET {words}")
    terminal.exit_status()
    assert (set(retained(broker)), bridge.lines("Forgotten")) == (before, [])
    assert "--yes" in terminal.screen


@pytest.mark.parametrize("id", [(), ("cinema",)])
def test_a_dry_run_of_forget_counts_what_the_real_one_removes(broker, bridge, id):
    before = set(retained(broker))
    done = run("forget", "-c", bridge.file, "--dry-run", *id)
    assert (done.returncode, set(retained(broker)), bridge.lines("Forgotten")) == (0, before, [])
    assert run("forget", "--yes", "-c", bridge.file, *id).returncode == 0
    counted = sum(map(int, re.findall(r"would remove (\d+)", done.stdout)))
    assert counted == len(before) - len(retained(broker))


SETUP = ("--port", "/dev/hall", "--model", "4220", "--no-probe", "--no-broker-test")


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_an_answer_to_setup_can_be_edited(world, terminal, locale):
    file = world.folder / "bridge.yaml"
    terminal.start("env", f"LC_ALL={locale}", PROGRAM, "setup", "-c", file, *SETUP, "--id", "hall")
    keys = "xüce Left h Home DC K End 22 BSpace Enter"
    terminal.press("A name for it", *keys.split())
    terminal.answer("MQTT broker")
    terminal.answer("User name")
    terminal.answer("at night")
    assert terminal.exit_status() == 0
    assert yaml.safe_load(file.read_text())["projectors"][0]["name"] == "Küche2"


@pytest.mark.parametrize("key", ["C-c", "C-d"])
def test_leaving_setup_at_a_question_restores_the_terminal(world, terminal, key):
    def settings(name):
        terminal.answer("exit=", f"stty -g >{name}")
        terminal.exit_status()
        return (world.folder / name).read_text()

    before = settings("before")
    terminal.start(PROGRAM, "setup", "-c", "bridge.yaml", *SETUP)
    terminal.press("A name for it", key)
    assert terminal.exit_status() != 0
    assert (settings("after"), (world.folder / "bridge.yaml").exists()) == (before, False)
