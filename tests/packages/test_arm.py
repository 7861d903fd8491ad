"""The ARM packages under qemu-user, with no libraries but those that they depend on."""

import os
import signal
import subprocess

import pytest
from harness.packages import TARGETS, package
from harness.process import ROOT, Process

# The oldest processors that each package is for: a Raspberry Pi 3's and a Raspberry Pi 2's.
EMULATORS = {
    "arm64": ["qemu-aarch64", "-cpu", "cortex-a53"],
    "armhf": ["qemu-arm", "-cpu", "cortex-a7"],
}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    def unpack(debian, architecture):
        folder = tmp_path_factory.getbasetemp() / f"unpacked-{debian}-{architecture}"
        if not folder.exists():
            folder.mkdir()
            script = 'source common.sh; source targets.sh; image_archive "$1" "$2" | tar -xC "$3"'
            arguments = [str(debian), package(debian, architecture), folder]
            subprocess.run(
                ["bash", "-eo", "pipefail", "-c", script, "bash", *arguments],
                cwd=ROOT / "scripts/lib",
                check=True,
            )
        return ["-L", folder, folder / "usr/bin/projector-bridge"]

    return unpack


@pytest.mark.parametrize("tcp", [False, True], ids=["serial", "tcp"])
@pytest.mark.parametrize(
    ("debian", "architecture"), [target for target in TARGETS if target[1] in EMULATORS]
)
def test_it_does_the_main_job(unpacked, world, broker, mqtt, debian, architecture, tcp):
    projector = world.simulator(on=False, tcp=tcp)
    file = world.configure(broker, projector.entry())
    command = [*EMULATORS[architecture], *unpacked(debian, architecture), "run", "-c", file]
    bridge = world.adopt(Process(command, world.folder / "bridge.log"))
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(power="ON", source="HDMI-A", volume=8) == {"ok"}
    assert projector["volume"] == 8
    mqtt.wait_for("projector/cinema/state/lamp_hours", "800", timeout=60)
    assert mqtt.wait_for_json("homeassistant/device/projector-bridge_cinema/config")["components"]
    assert mqtt.statuses(power="OFF") == {"ok"}
    mqtt.wait_for("projector/cinema/state/status", "standby")
    assert bridge.stop() == 0


@pytest.mark.parametrize("debian", [12, 13])
def test_the_armhf_package_cannot_run_on_armv6_and_says_so(unpacked, tmp_path, debian):
    on_a_pi_1 = ["qemu-arm", "-cpu", "arm1176", *unpacked(debian, "armhf"), "--version"]
    assert subprocess.run(on_a_pi_1, cwd=tmp_path).returncode in (-signal.SIGILL, -signal.SIGSEGV)

    subprocess.run(["dpkg-deb", "--control", package(debian, "armhf"), tmp_path], check=True)

    def install_on(machine):
        (tmp_path / "uname").write_text(f"#!/bin/sh\necho {machine}\n")
        (tmp_path / "uname").chmod(0o755)
        return subprocess.run(
            [tmp_path / "preinst", "install"],
            env={"PATH": f"{tmp_path}:{os.environ['PATH']}"},
            capture_output=True,
            text=True,
        )

    assert install_on("armv7l").returncode == 0
    refused = install_on("armv6l")
    assert (refused.returncode, "needs ARMv7" in refused.stderr) == (1, True)
