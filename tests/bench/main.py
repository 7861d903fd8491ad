"""Prints the figures of benchmark.md. Arguments pick sections; --quick takes fewer samples."""

import statistics
import sys
import tempfile
from pathlib import Path

import measures
from harness.world import World

QUICK = "--quick" in sys.argv
IDLE_SECONDS = 10 if QUICK else 60


def measure(experiment, *arguments):
    with tempfile.TemporaryDirectory() as folder, World(Path(folder)) as world:
        return experiment(world, *arguments)


def row(what, bridge, goal, met, node_red="", python=""):
    figure = bridge if met else f"{bridge}, which misses its goal ({goal})"
    print(f"| {what} | {figure} | {node_red} | {python} |", flush=True)


def compare(floor):
    ours, *others = (
        measure(measures.contender, name, 100 if QUICK else 500, IDLE_SECONDS)
        for name in ("bridge", "Node-RED", "Python")
    )

    def compared(what, key, form, goal, met):
        row(what, form.format(ours[key]), goal, met, *(form.format(other[key]) for other in others))

    noise = 0.5
    keeps_up = ours["median"] <= min(1.1 * floor, *(other["median"] + noise for other in others))
    compared(
        "From a command to its confirmed result, median",
        "median",
        "{:.1f} ms",
        f"{1.1 * floor:.1f} ms; at most {noise} ms slower than either alternative",
        keeps_up,
    )
    compared(
        "The same, 99th percentile",
        "p99",
        "{:.1f} ms",
        f"{2.5 * floor:.1f} ms",
        ours["p99"] <= 2.5 * floor,
    )
    compared(
        "Confirming the last of 100 values from a slider",
        "slider",
        "{:.1f} ms",
        f"{3 * floor:.1f} ms",
        ours["slider"] <= 3 * floor,
    )
    small = ours["resident_mb"] <= min(14, others[0]["resident_mb"] / 5)
    compared(
        "One projector, resident memory",
        "resident_mb",
        "{:.1f} MB",
        "14 MB, and at most a fifth of Node-RED's",
        small,
    )
    compared("One projector, CPU use of one core", "cpu", "{:.2f} %", "0.3 %", ours["cpu"] < 0.3)


def commands(_floor):
    medians = measure(measures.command_line, 20 if QUICK else 200)
    # Paho sleeps for 100 ms when its threads start.
    goal = 5 * medians["bare"] + 100
    for name in ("set", "status"):
        row(
            f"`projector-bridge {name}`, from start to exit, median",
            f"{medians[name]:.1f} ms",
            f"{goal:.1f} ms (5 times a command, plus 100 ms)",
            medians[name] < goal,
        )


def history(_floor):
    count, times = measure(measures.history, 250, 730)
    for what, taken in times.items():
        row(
            f"`projector-bridge {what}` on {count:,} events", f"{taken:.0f} ms", "1 s", taken < 1000
        )


def reading(_floor):
    taken, wire_time = measure(measures.reading_everything)
    row(
        "Reading every setting",
        f"{taken:.0f} ms",
        f"{1.25 * wire_time:.0f} ms (the line alone takes {wire_time:.0f} ms)",
        taken <= 1.25 * wire_time,
    )
    power, others = measure(measures.remote_control, 2 if QUICK else 10)
    row(
        "Publishing a power change made with the remote control, slowest",
        f"{power / 1000:.2f} s",
        "1.2 s",
        power <= 1200,
    )
    row(
        "The same for source, volume, mute and blank",
        f"{others / 1000:.2f} s",
        "2.2 s",
        others <= 2200,
    )


def scale(floor):
    some, many = (measure(measures.many_projectors, count, IDLE_SECONDS / 2) for count in (25, 250))
    empty_mb = measure(measures.no_projector)
    row(
        "25 and 250 projectors, CPU use of one core",
        f"{some['cpu']:.2f} and {many['cpu']:.2f} %",
        "at most 11 times as much for 250",
        many["cpu"] <= 11 * some["cpu"],
    )
    added = [figures["resident_mb"] - empty_mb for figures in (some, many)]
    row(
        "The same, memory added to that of an empty bridge",
        f"{added[0]:.1f} and {added[1]:.1f} MB",
        "at most 11 times as much for 250",
        added[1] <= 11 * added[0],
    )
    row("250 projectors, peak memory", f"{many['peak_mb']:.1f} MB", "64 MB", many["peak_mb"] < 64)
    row(
        "250 projectors, median command",
        f"{many['median']:.1f} ms",
        f"{1.5 * floor:.1f} ms",
        many["median"] <= 1.5 * floor,
    )
    row(
        "250 projectors, publishing all topics again",
        f"{many['republish_s']:.1f} s",
        "5 s",
        many["republish_s"] <= 5,
    )


def limit(_floor):
    def typical(count):
        runs = [measure(measures.full_house, count) for _ in range(1 if QUICK else 3)]
        return {key: statistics.median(run[key] for run in runs) for key in runs[0]}

    many, most = typical(250), typical(1000)
    row(
        "250 projectors, a command while Home Assistant restarts: median and 99th percentile",
        f"{many['birth_median']:.0f} and {many['birth_p99']:.0f} ms",
        "50 ms",
        many["birth_p99"] <= 50,
    )
    for what, key, unit in [
        ("250 and 1,000 projectors, from the first start until `online`", "online_s", "s"),
        ("The same, from a restart", "restart_s", "s"),
        ("The same, publishing all topics again for Home Assistant", "birth_s", "s"),
        ("The same, peak memory", "peak_mb", "MB"),
    ]:
        row(
            what,
            f"{many[key]:.1f} and {most[key]:.1f} {unit}",
            "at most 5 times as much for 1,000",
            most[key] <= 5 * many[key],
        )


def flat_row(what, early, late):
    figures = f"{early[0]:.1f} and {late[0]:.1f} MB; {early[1]} and {late[1]} files"
    row(what, figures, "no growth", late[0] - early[0] < 0.5 and late[1] <= early[1])


def endurance(_floor):
    count = 50_000 if QUICK else 1_000_000
    flat_row(
        f"Memory and open files after {count // 10:,} and {count:,} commands",
        *measure(measures.endurance, count),
    )
    (before, peak, after), answered = measure(measures.flood, 100_000)
    row(
        "Memory before, during and after a flood of 100,000 commands and a Power Off",
        f"{before:.1f}, {peak:.1f} and {after:.1f} MB; {answered:,} results",
        "no growth",
        after - before < 1,
    )


def off(_floor):
    for what, *experiment in [
        (
            "behind 2,000 misspelt scenes for another projector",
            measures.off_behind_misspelt_scenes,
            2000,
        ),
        ("behind a dimmer that was held for 5 s", measures.off_behind_dimmer, 30, 5),
        ("for the last of a group of 250", measures.off_to_group, 250),
    ]:
        slowest = max(measure(*experiment) for _ in range(1 if QUICK else 5))
        row(
            f"From `OFF` to Power Off on the wire, {what}",
            f"{'over ' if slowest >= measures.OFF_PATIENCE_S else ''}{slowest:.2f} s",
            "1 s",
            slowest <= 1,
        )


def outage(_floor):
    minutes = 2 if QUICK else 60
    flat_row(
        f"Memory and open files after 1 and {minutes} minutes without a broker",
        *measure(measures.outage, 60 * minutes),
    )


def main():
    usual = [compare, commands, history, reading, scale, limit, endurance, off]
    sections = {section.__name__: section for section in [*usual, outage]}
    chosen = [sections[name] for name in sys.argv[1:] if name != "--quick"]
    floor = measure(measures.floor)
    print(f"The floor, a write and its read-back sent straight to the simulator: {floor:.1f} ms.\n")
    print("| Measure | Bridge | Node-RED | Python |\n|---|---|---|---|")
    for section in chosen or usual:
        section(floor)


main()
