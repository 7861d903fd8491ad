"""Scenes, steps and --wait of `set`, through the bridge and straight on the port."""

import json
import signal
import subprocess

import pytest
from harness.process import PROGRAM, run


@pytest.fixture(params=["broker", "port"])
def route(request, start_bridge):
    """Returns the options by which `set` reaches a projector."""

    def to(projector):
        if request.param == "port":
            return ["--port", projector.port, "--model", projector.model]
        return ["-c", start_bridge(projector.entry()).file]

    return to


def test_a_scene_works_from_standby_in_any_order(world, route):
    projector = world.simulator("4220", on=False)
    done = run("set", *route(projector), "volume=8", "source=HDMI", "power=on")
    assert (done.returncode, done.stdout) == (0, "power: ok\nsource: ok\nvolume: ok\n")
    assert [projector[name] for name in ("status", "source", "volume")] == ["on", "HDMI", 8]


def test_a_step_prints_the_value_that_it_reached(projector, route):
    options = route(projector)
    for words, output in [
        ("volume 17", "ok"),
        ("volume +2", "19"),
        ("volume +2", "20"),
        ("volume down", "19"),
        ("volume=-2 mute=on", "volume: 17\nmute: ok"),
        ("v_keystone -2", "ok"),
        ("volume -- -2", "15"),
        ("-- volume -2", "13"),
    ]:
        assert run("set", *options, *words.split()).stdout == output + "\n"


def test_it_prints_the_value_that_was_used_if_another_was_typed(projector, route):
    options = route(projector)
    for words, output in [
        ("power_saving 10", "30"),
        ("power_saving 0", "ok"),
        ("volume=7.6 brightness=8.0", "volume: 8\nbrightness: ok"),
        ("mute true", "ok"),
        ("mute toggle", "OFF"),
        ("source hdmi2", "ok"),
        ("source hdmi_a", "ok"),
        ("key menu", "ok"),
    ]:
        assert run("set", *options, *words.split()).stdout == output + "\n"


def test_one_failure_fails_the_scene_and_each_result_is_printed(projector, route):
    options = route(projector)
    done = run("set", *options, "tint=5", "volume=3")
    assert (done.returncode, done.stdout) == (1, "volume: ok\n")
    assert "tint: refused: " in done.stderr
    done = run("set", *options, "tint=5", "volume=4", "--json")
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert {each["name"]: each["status"] for each in results} == {"tint": "refused", "volume": "ok"}


def test_a_mistake_in_a_scene_sends_nothing(projector, route):
    options = route(projector)
    before = projector["volume"]
    for words, error in [
        ("volume=3 mute=maybe", "mute: rejected: "),
        ("volume=3 mutte=on", 'Did you mean "mute"'),
        ("volume=3 Volume=4", "named twice"),
        ("volume=3 mute on", 'several as in "set power=on volume=8"'),
        ("volume 3 mute hunter2", 'several as in "set power=on volume=8"'),
    ]:
        done = run("set", *options, *words.split())
        assert (done.returncode, error in done.stderr, done.stdout) == (2, True, "")
        assert "hunter2" not in done.stderr
    assert projector["volume"] == before


@pytest.mark.long
@pytest.mark.parametrize("dialect", ["ack-bare", "late-cooling", "silent-standby", "deaf-warm-up"])
def test_wait_returns_only_once_warm_up_or_cooling_has_ended(world, route, dialect):
    projector = world.simulator(warm_up="9s", cooling="9s", dialect=dialect)
    options = route(projector)
    for words, status in [("power=toggle", "standby"), ("power on", "on")]:
        done = run("set", *options, "--wait", *words.split())
        assert (done.returncode, projector["status"]) == (0, status)
        assert "Waiting for " in done.stderr


def test_wait_fails_if_the_warm_up_ends_in_the_dark(world, route):
    projector = world.simulator(on=False, warm_up="5min")
    command = [PROGRAM, "set", *route(projector), "--wait", "--json", "power", "on"]
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True) as waiting:
        assert json.loads(waiting.stdout.readline())["status"] == "ok"
        projector.console("mains off")
        projector.console("mains on")
        assert (waiting.wait(60), "went off again" in waiting.stderr.read()) == (1, True)


def test_wait_gives_up_after_the_time_that_a_command_may_wait(world, route):
    options = route(world.simulator(on=False, warm_up="5min"))
    patience = {"PROJECTOR_BRIDGE_TIMINGS_COMMAND_WAIT": "8s"}
    done = run("set", *options, "--wait", "power", "on", env=patience)
    assert (done.returncode, "status is still warming_up" in done.stderr) == (1, True)
    assert done.stdout == ""


def test_wait_prints_ok_last(world, route):
    command = [PROGRAM, "set", *route(world.simulator(on=False)), "--wait", "power", "on"]
    lines = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True).splitlines()
    assert (lines[-2].startswith("Waiting for "), lines[-1]) == (True, "ok")


@pytest.mark.long
def test_wait_does_not_take_a_silent_cooling_for_standby(world, route):
    options = route(world.simulator("1200MP", cooling="2min"))
    patience = {"PROJECTOR_BRIDGE_TIMINGS_COMMAND_WAIT": "15s"}
    done = run("set", *options, "--wait", "power", "off", env=patience)
    assert (done.returncode, "status is still cooling" in done.stderr) == (1, True)


@pytest.mark.long
def test_wait_sits_out_the_cooling_time_of_a_model_that_cools_in_silence(world, route, monkeypatch):
    monkeypatch.setenv("PROJECTOR_BRIDGE_TIMINGS_COOLING_TIME", "25s")
    projector = world.simulator("1800MP", cooling="24s")
    done = run("set", *route(projector), "--wait", "power", "off")
    assert (done.returncode, projector["status"]) == (0, "standby")


def test_the_advice_for_a_projector_that_is_off_can_be_followed(world, route):
    options = route(world.simulator(on=False))
    assert "add power=on" in run("set", *options, "volume", "3").stderr
    assert run("set", *options, "volume=3", "power=on").returncode == 0


def test_the_advice_for_a_guarded_command_can_be_followed(projector, start_bridge):
    direct = ("--port", projector.port, "--model", projector.model, "raw", "2f")
    assert 'give "--allow raw"' in run("set", *direct).stderr
    assert run("set", *direct, "--allow", "raw").returncode == 0
    bridge = start_bridge(projector.entry())
    advice = run("set", "-c", bridge.file, "raw", "2f").stderr
    assert f'add "allow: [raw]" to this projector in {bridge.file}. Reload' in advice
    bridge.reload(projectors=[projector.entry(allow=["raw"])])
    assert run("set", "-c", bridge.file, "raw", "2f").returncode == 0


@pytest.mark.parametrize("words", ["set cinema volume 3", "set Cinema volume=3", "get cinema"])
def test_a_projectors_id_before_the_setting_leads_to_the_option(world, broker, words):
    file = world.configure(broker, {"id": "cinema", "model": "4220", "port": "/dev/cinema"})
    done = run(*words.split(), "-c", file)
    assert (done.returncode, f'"{words[:3]} --id cinema power' in done.stderr) == (2, True)


@pytest.mark.long
@pytest.mark.breaks_connection
@pytest.mark.parametrize(
    ("options", "keep_alive"),
    [([], "5s"), (["--group", "all"], "5s"), (["--group", "all", "--json"], "2min")],
)
def test_it_says_that_a_frozen_bridge_may_still_obey(start_bridge, projector, options, keep_alive):
    quick = {"mqtt": {"keep_alive": keep_alive}, "timings": {"power_wait": "1s"}}
    bridge = start_bridge(projector.entry(), **quick)
    assert run("set", "-c", bridge.file, *options, "volume", "2").stderr.count("may still") == 0
    bridge.send_signal(signal.SIGSTOP)
    done = run("set", "-c", bridge.file, *options, "volume", "3")
    assert (done.returncode, "sent to cinema, and may still run" in done.stderr) == (1, True)
    bridge.send_signal(signal.SIGCONT)
    # Once the broker has hung up, it is a matter of chance whether the bridge reads the command.
    if keep_alive == "2min":
        projector.wait_for("volume", 3)
