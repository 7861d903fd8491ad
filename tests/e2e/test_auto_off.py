"""The bridge puts a forgotten lamp out by itself."""

import datetime
import json
import re
import signal
import time
import zoneinfo

import pytest
import yaml
from harness.manual import examples
from harness.process import run, wait_until

ZONE = "Asia/Kathmandu"


def moment_in(seconds):
    now = datetime.datetime.now(zoneinfo.ZoneInfo(ZONE)).replace(microsecond=0)
    return now + datetime.timedelta(seconds=seconds)


def history(file):
    return json.loads(run("history", "--json", "-c", file).stdout)


def test_it_needs_no_broker_from_the_start(world):
    broker = world.broker(start=False)
    projectors = {
        "at": world.simulator(name="a", dialect="power-toggle,power-off-prompt"),
        "after": world.simulator("2400MP", "b"),
        "no_signal": world.simulator("4220", "c"),
        "never": world.simulator(name="d"),
    }
    projectors["no_signal"].console("signal off")
    due = moment_in(20)
    rules = {"at": {"at": f"{due:%H:%M:%S}"}, "after": {"after": "5s"}, "never": "never"}
    entries = [each.entry(id, auto_off=rules.get(id)) for id, each in projectors.items()]
    bridge = world.bridge(broker, *entries, env={"TZ": ZONE}, auto_off={"no_signal": "5s"})
    projectors["at"].wait_for("power", "OFF", 60)
    assert time.time() >= due.timestamp()
    for id in "after", "no_signal":
        projectors[id].wait_for("power", "OFF")
    assert projectors["never"]["power"] == "ON"
    assert [each.presses("01") for each in projectors.values()] == [0] * 4

    def notes():
        return {e["projector"]: e["note"] for e in history(bridge.file) if e["cause"] == "auto_off"}

    wait_until(lambda: len(notes()) == 3, notes, 60, 0.5)
    assert notes() == {id: f"The rule auto_off.{id} was due." for id in list(projectors)[:3]}


@pytest.mark.parametrize("before", [3, 1, 0, -0.3, -0.6])
def test_a_kill_across_the_deadline_only_delays_it(world, broker, start_bridge, mqtt, before):
    projector = world.simulator(dialect="power-off-prompt")
    bridge = start_bridge(projector.entry(), time_zone=ZONE)
    due = moment_in(8)
    assert mqtt.statuses(auto_off_at=f"{due:%H:%M:%S}") == {"ok"}
    mqtt.wait_for("projector/cinema/state/off_at", due.isoformat())
    wait_until(lambda: due.isoformat() in str(history(bridge.file)), "the store", 30, 0.2)
    time.sleep(max(0, due.timestamp() - before - time.time()))
    bridge.stop(signal.SIGKILL)
    broker.stop()
    time.sleep(max(0, due.timestamp() + 2 - time.time()))
    world.bridge(broker, projector.entry(), time_zone=ZONE)
    projector.wait_for("status", "standby")


def test_the_page_is_true_of_check_set_status_and_history(world, start_bridge, projector, mqtt):
    example = yaml.load(*examples("auto-off", "Switching off automatically"), yaml.BaseLoader)
    (entry,) = example.pop("projectors")
    file = start_bridge(entry | projector.entry(), **example).file

    def output(*words):
        done = run(*words, "-c", file)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert re.search(
        r"# cinema: auto_off.at is 01:00, as its own rule overrides the top level's mon-fri .*"
        r" In Europe/London, that is next at .*T0[12]:00:00.*\n"
        r"# cinema: auto_off.no_signal is 20min.\n"
        r"# cinema: auto_off.after is never, as its own rule overrides the top level's 4h.\n"
        r"# The configuration is valid.\n$",
        output("check"),
    )
    (commands,) = examples("auto-off", "Change a rule, or stay on longer")
    rule, hold = (line.split()[2:] for line in commands.splitlines())
    assert output(*rule) == "ok\n"
    planned = datetime.datetime.fromisoformat(output("get", "off_at").strip())
    held = output(*hold).strip()
    assert f"{planned:%H:%M}" == "23:30"
    assert datetime.datetime.fromisoformat(held) - planned == datetime.timedelta(hours=1)
    assert re.search(f"OFF AT +POWER CAUSE.*\ncinema .* {re.escape(held)} ", output("status"))
    wait_until(lambda: f"It switches off at {held}" in output("history"), "the history", 30, 0.3)
    assert "auto_off.at is 23:30, as a command has set it" in output("check")

    assert mqtt.statuses(keep_on="off", auto_off_after="1s") == {"ok"}
    mqtt.wait_for("projector/cinema/state/power_cause", "auto_off")
    (shown,) = json.loads(output("status", "--json"))["projectors"]
    assert (shown["off_at"], shown["power_cause"]) == (None, "auto_off")


def test_setup_names_a_command_that_overrides_its_time(world, start_bridge, projector, mqtt):
    file = start_bridge(projector.entry(auto_off={"at": "01:00"})).file
    assert mqtt.statuses(auto_off_at="never") == {"ok"}
    wait_until(lambda: "as a command" in run("check", "-c", file).stdout, "the store", 30, 0.2)
    done = run("setup", "-c", file, "--yes", "--port", projector.port, "--night-off", "1:00")
    assert "set auto_off_at default" in done.stderr


def test_set_explains_what_it_cannot_take(bridge, projector):
    done = run("set", "-c", bridge.file, "volume=3", "auto_off_at=6")
    assert (done.returncode, "ambiguous" in done.stderr, projector["volume"] != 3) == (
        2,
        True,
        True,
    )
    done = run("set", "--port", projector.port, "--model", "4220", "keep_on", "1h")
    assert (done.returncode, "Only the running bridge" in done.stderr) == (2, True)


def test_setup_writes_the_rule_without_home_assistant_and_takes_it_back(world, projector):
    file = world.folder / "bridge.yaml"

    def setup(*flags, status=0):
        answers = "--port", projector.port, "--model", "4220", "--no-probe", "--no-broker-test"
        done = run("setup", "-c", file, "--yes", *answers, *flags)
        assert done.returncode == status, done.stderr
        return run("check", "-c", file).stdout.splitlines()[-2]

    assert "No rule" in setup()
    assert "is mon-fri 18:00." in setup("--night-off", "Mon-Fri 6pm")
    assert "is mon-fri 18:00." in setup() == setup("--night-off", "6", status=2)
    assert "No rule" in setup("--night-off", "")
    assert "is 01:00." in setup("--night-off", "1:00")
