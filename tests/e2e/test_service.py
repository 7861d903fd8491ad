"""What systemd sees, on a real notification socket."""

import os
import signal
import socket

import pytest


@pytest.mark.parametrize("abstract", [False, True])
def test_it_reports_readiness_reloads_and_a_live_event_loop(world, projector, abstract):
    name = f"@projector-bridge-{os.getpid()}" if abstract else str(world.folder / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0"))
        systemd.settimeout(30)

        def next_news():
            while (state := systemd.recv(256).decode()) == "WATCHDOG=1":
                pass
            return state

        environment = {"NOTIFY_SOCKET": name, "WATCHDOG_USEC": "300000"}
        bridge = world.bridge(world.broker(start=False), projector.entry(), env=environment)
        assert next_news() == "READY=1"
        assert [systemd.recv(256) for _ in range(3)] == [b"WATCHDOG=1"] * 3
        bridge.send_signal(signal.SIGHUP)
        assert next_news().startswith("RELOADING=1\nMONOTONIC_USEC=")
        assert next_news() == "READY=1"
        bridge.send_signal(signal.SIGTERM)
        assert next_news() == "STOPPING=1"


def test_it_ends_cleanly_however_often_it_is_asked_to(world, projector):
    bridge = world.bridge(world.broker(start=False), projector.entry())
    bridge.wait_for_log("The projector answers")
    while bridge.popen.poll() is None:
        bridge.send_signal(signal.SIGTERM)
    assert bridge.popen.returncode == 0
