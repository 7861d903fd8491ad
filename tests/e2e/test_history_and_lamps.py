"""`history` and `lamps`, as an owner and a script use them."""

import csv
import io
import json
from datetime import UTC, datetime, timedelta

import pytest
from harness.process import PROGRAM, run, wait_until

STATE = "projector/cinema/state"


def history(file, *flags, **options):
    done = run("history", "--json", "-c", file, *flags, **options)
    assert done.returncode == 0
    return json.loads(done.stdout)


def test_history_says_who_switched_it_with_the_bridge_running_or_without_a_broker(
    world, start_bridge, broker, mqtt
):
    projector, hall = world.simulator(on=False), world.simulator(name="hall")
    india = {"TZ": "Asia/Kolkata"}
    bridge = start_bridge(projector.entry(), hall.entry("hall"), env=india)
    mqtt.publish("projector/cinema/set", {"power": "ON", "transaction": "film\x1b[2J"})
    state = mqtt.wait_for_json(STATE, lambda state: state["status"] == "on")
    lit = datetime.fromisoformat(state["on_since"])
    assert (lit.utcoffset(), state["power_cause"]) == (timedelta(hours=5.5), "command")
    assert abs(datetime.now(UTC) - lit) < timedelta(minutes=2)
    assert (
        run("get", "-c", bridge.file, "--id", "cinema", "on_since").stdout.strip()
        == state["on_since"]
    )
    projector.console("remote power OFF")
    state = mqtt.wait_for_json(STATE, lambda state: state["power"] == "OFF")
    assert (state["on_since"], state["power_cause"]) == (None, "projector")
    assert "[info]" in bridge.wait_for_log('cinema: Power is OFF, and the cause is "projector"')

    wait_until(lambda: len(history(bridge.file)) == 3, "the history")
    bridge.stop()
    broker.stop()
    on, off = history(bridge.file, "--id", "cinema", "--since", "1h", env=india)
    assert (on["time"], on["cause"], on["transaction"]) == (
        lit.isoformat(),
        "command",
        "film\x1b[2J",
    )
    assert (off["power"], off["cause"], off["transaction"]) == ("OFF", "projector", None)
    assert history(bridge.file, "--since", "2099-01-01") == []
    table = run("history", "-c", bridge.file).stdout
    assert (len(table.splitlines()), "film" in table, "\x1b" in table) == (4, True, False)


def test_lamps_gives_a_row_for_each_projector(world, start_bridge, mqtt, projector, terminal):
    laser = world.simulator("S518WL", name="laser")
    bridge = start_bridge(
        projector.entry(name="=1+1", area='Süd, "oben"', lamp_life="1000h"),
        laser.entry("hall", name="@Hall"),
        timings={"poll_slow": "1s"},
    )
    for hours in 800, 812, 0, 900:
        projector.console(f"force lamp_hours {hours}")
        mqtt.wait_for_json(STATE, lambda state, hours=hours: state["lamp_left"] == 1000 - hours)
    bridge.stop()

    today = datetime.now().date().isoformat()
    lamp, other = json.loads(run("lamps", "--json", "-c", bridge.file).stdout)
    assert (lamp["name"], lamp["hours"], lamp["hours_left"]) == ("=1+1", 900, 100)
    assert (lamp["hours_in_month"], lamp["last_change"]) == (12, today)
    assert (other["light_source"], other["hours"], other["hours_left"]) == (
        "laser",
        laser["operating_hours"],
        None,
    )

    text = run("lamps", "--csv", "--month", "2020-1", "-c", bridge.file).stdout
    lamp, other = csv.DictReader(io.StringIO(text.removeprefix("\ufeff")))
    assert (lamp["name"], lamp["area"], other["name"]) == ("'=1+1", 'Süd, "oben"', "'@Hall")
    assert (lamp["month"], lamp["hours_in_month"], lamp["hours"]) == ("2020-01", "", "900")

    header, first, second = run("lamps", "-c", bridge.file).stdout.splitlines()
    assert header.index("MODEL") == first.index("7700") == second.index("S518")
    assert "█" not in first and "lamp" not in (header + second).lower()
    terminal.start(PROGRAM, "lamps", "-c", bridge.file)
    assert (terminal.exit_status(), "█████████░ 90%" in terminal.screen) == (0, True)


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("history --since soon", "7d"),
        ("history --since 2027-02-30", "2027-01-31"),
        ("history --id cinma", 'Did you mean "cinema"'),
        ("history cinema", "--id"),
        ("lamps --month 01-2027", "2027-01"),
        ("lamps --csv --json", "--csv"),
    ],
)
def test_a_mistake_is_named(world, words, hint):
    entry = {"id": "cinema", "model": "4220", "port": "/dev/none"}
    done = run(*words.split(), "-c", world.configure(world.broker(start=False), entry))
    assert (done.returncode, hint in done.stderr) == (2, True)


def test_before_the_first_start_they_say_so_and_make_no_store(world):
    entry = {"id": "cinema", "model": "4220", "port": "/dev/none"}
    file = world.configure(world.broker(start=False), entry)
    for command in "history", "lamps":
        done = run(command, "-c", file)
        assert (done.returncode, "no store" in done.stderr) == (0, True)
    assert not world.state_dir().exists()


def test_a_failed_command_keeps_to_the_columns(bridge, mqtt):
    mqtt.publish("projector/cinema/set/power", "TOGGLE", retain=True)
    wait_until(lambda: "TOGGLE" in str(history(bridge.file)), "the history")
    header, *rows = run("history", "-c", bridge.file).stdout.splitlines()
    row = next(row for row in rows if "failed_command TOGGLE" in row)
    for column in "CAUSE", "DETAILS":
        start = header.index(column)
        assert (row[start - 2 : start], row[start].isalpha()) == ("  ", True)
