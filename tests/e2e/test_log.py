"""A log that nobody reads, as behind a pager or a stuck log collector."""

import fcntl
import os
import re
import signal

import pytest
from harness.process import PROGRAM, Process

MISTAKES = 1500


@pytest.fixture
def pipe():
    """It is full before the bridge has written its first line."""
    reading, writing = os.pipe()
    os.write(writing, b"\n" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
    with open(reading) as reader, open(writing, "w") as writer:
        yield reader, writer


@pytest.fixture
def bridge(world, broker, mqtt, projector, pipe):
    file = world.configure(broker, projector.entry(), log={"level": "debug"})
    command = [PROGRAM, "run", "-c", file]
    process = world.adopt(Process(command, world.folder / "output", stderr=pipe[1]))
    mqtt.wait_for("projector/cinema/availability", "online")
    return process


def make_mistakes(mqtt):
    """Each is a line in the log."""
    for _ in range(MISTAKES - 1):
        mqtt.client.publish("projector/cinema/set/volume", "loud")
    assert mqtt.statuses(volume="loud") == {"rejected"}


def test_it_holds_up_neither_power_off_nor_the_exit(bridge, mqtt, projector):
    make_mistakes(mqtt)
    assert mqtt.statuses(power="OFF") == {"ok"}
    assert projector["power"] == "OFF"
    assert bridge.stop() == 0


def test_a_late_reader_gets_the_last_lines_and_the_number_of_the_lost_ones(bridge, mqtt, pipe):
    reader, writer = pipe
    writer.close()
    make_mistakes(mqtt)
    bridge.send_signal(signal.SIGTERM)
    log = reader.read()
    assert "Shutting down." in log
    lost = sum(map(int, re.findall(r"The log has lost (\d+) line", log)))
    # The start has a few lines of its own.
    assert 0 < lost < MISTAKES <= lost + log.count("Rejected") < MISTAKES + 20
