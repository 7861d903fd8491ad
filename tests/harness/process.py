"""Child processes with their output on file, and waiting for things to happen."""

import os
import random
import signal
import socket
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("BRIDGE_PROGRAM", str(ROOT / "build" / "projector-bridge"))


def wait_until(condition, what, timeout=30, interval=0.02):
    """Returns the first true result. The time-out only ends a test that would hang."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out waiting for {what() if callable(what) else what}")
        time.sleep(interval)
    return result


# A claim keeps other test processes off a port, also while a test has its server down.
_claims = deque(maxlen=200)


def free_port():
    """It lies below the range from which the kernel picks the ports of outgoing connections."""
    while True:
        port = random.randrange(20000, 32768)
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0projector-bridge-test-port-{port}")
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        return port


def is_listening(port):
    """Looks without connecting, which a serial server would take for a client."""
    lines = Path("/proc/net/tcp").read_text().splitlines()[1:]
    return any(
        line.split()[1].endswith(f":{port:04X}") and line.split()[3] == "0A" for line in lines
    )


def run(*arguments, env=None, timeout=90, **options):
    """Runs the program to its end. A failed test shows its errors, such as a sanitizer's report."""
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )
    print(done.stderr, end="", file=sys.stderr)
    return done


class Process:
    def __init__(self, command, log_path, env=None, **options):
        self.log_path = Path(log_path)
        with self.log_path.open("w") as log:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                env=os.environ | (env or {}),
                **{"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log} | options,
            )

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def lines(self, text):
        return [line for line in self.log.splitlines() if text in line]

    def wait_for_log(self, text, count=1, timeout=30):
        wait_until(
            lambda: len(self.lines(text)) >= count,
            lambda: f"{text!r} in:\n{self.log[-4000:]}",
            timeout,
        )
        return self.lines(text)[count - 1]

    def send_signal(self, number):
        self.popen.send_signal(number)

    def stop(self, number=signal.SIGTERM):
        if self.popen.poll() is None:
            self.send_signal(signal.SIGCONT)
            self.send_signal(number)
        try:
            return self.popen.wait(30)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            raise

    def resident_kb(self, field="VmRSS"):
        status = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0])

    def descriptors(self):
        names = []
        for link in Path(f"/proc/{self.popen.pid}/fd").iterdir():
            with suppress(FileNotFoundError):  # The process has closed it in the meantime.
                names.append(os.readlink(link))
        return names

    def sockets(self):
        """The fields of each row in the kernel's TCP and UDP tables that is this process's."""
        own = self.descriptors()
        tables = [path.read_text() for path in Path("/proc/net").glob("[tu][cd]p*")]
        rows = [line.split() for table in tables for line in table.splitlines()[1:]]
        return [row for row in rows if f"socket:[{row[9]}]" in own]

    def cpu_seconds(self):
        threads = Path(f"/proc/{self.popen.pid}/task").iterdir()
        return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
