"""The harness itself must neither hang nor let two test runs meet."""

import signal
import subprocess
import sys

import pytest
from harness.process import ROOT, free_port


def test_a_publication_that_is_never_acknowledged_fails_the_test(broker, mqtt):
    broker.process.send_signal(signal.SIGSTOP)
    with pytest.raises(AssertionError, match="did not acknowledge the message on some/topic"):
        mqtt.publish("some/topic", timeout=0.2)
    broker.process.send_signal(signal.SIGCONT)


def test_another_process_is_not_given_our_port_while_nothing_listens_there():
    ours = free_port()
    script = f"""
from unittest.mock import patch
from harness.process import free_port
with patch("random.randrange", side_effect=[{ours}, *range(20000, 32768)]):
    print(free_port())
"""
    theirs = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=ROOT / "tests")
    assert int(theirs) != ours
