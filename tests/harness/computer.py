"""A computer with USB serial adapters, made of ptys and a private mount namespace."""

import os
import re
import shlex
import subprocess
from typing import NamedTuple

import pytest

from harness.process import PROGRAM, ROOT


def succeeds(*command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


needs_own_mounts = pytest.mark.skipif(
    not succeeds("unshare", "-rm", "true"),
    reason="a private /dev or /etc needs user namespaces",
)

AS_ROOT = [] if os.geteuid() == 0 else ["sudo", "--non-interactive", "--preserve-env"]

needs_own_users = pytest.mark.skipif(
    not succeeds(*AS_ROOT, "unshare", "-m", "setpriv", "--reuid=1", "--clear-groups", "true"),
    reason="acting as several users needs root or sudo, and mount namespaces",
)


class Adapter(NamedTuple):
    vendor: str
    product: str
    label: str
    serial: str = ""

    @property
    def by_id(self):
        name = "_".join(filter(None, [self.label, self.serial]))
        return f"/dev/serial/by-id/usb-{name}-if00-port0"


CH340 = Adapter("1a86", "7523", "1a86_USB_Serial")
FTDI = Adapter("0403", "6001", "FTDI_FT232R_USB_UART", "A10KZ3QX")


def by_path(socket):
    return f"/dev/serial/by-path/pci-0000:00:14.0-usb-0:{socket}:1.0-port0"


class Computer:
    """What it runs sees only the adapters that were plugged in here, in /dev and in /sys."""

    def __init__(self, folder):
        self.root = folder / "computer"
        for name in "dev/pts", "dev/serial/by-id", "dev/serial/by-path", "sys/class/tty":
            (self.root / name).mkdir(parents=True)
        (self / "/dev/null").touch()
        self.ptys = {}

    def __truediv__(self, inside):
        return self.root / inside.lstrip("/")

    def plug_in(self, adapter, simulator, socket):
        """Names it as the kernel and udev do: the last adapter takes over a by-id name."""
        name = f"ttyUSB{len(self.ptys)}"
        self.ptys[name] = os.path.realpath(simulator.port)
        (self / f"/dev/{name}").touch()
        for link in adapter.by_id, by_path(socket):
            (self / link).unlink(missing_ok=True)
            (self / link).symlink_to(f"../../{name}")

        usb = f"devices/usb1/1-{socket}"
        (self / f"/sys/{usb}/1-{socket}:1.0/{name}").mkdir(parents=True, exist_ok=True)
        facts = {"idVendor": adapter.vendor, "idProduct": adapter.product, "serial": adapter.serial}
        for file, text in facts.items():
            if text:
                (self / f"/sys/{usb}/{file}").write_text(text + "\n")
        (self / f"/sys/class/tty/{name}").mkdir(exist_ok=True)
        device = self / f"/sys/class/tty/{name}/device"
        device.unlink(missing_ok=True)
        device.symlink_to(f"../../../{usb}/1-{socket}:1.0/{name}")
        return f"/dev/{name}"

    def reboot(self):
        """The adapters must be plugged in again, in the order in which the kernel finds them."""
        self.ptys = {}
        for name in (*self.root.glob("dev/serial/*/*"), *self.root.glob("dev/ttyUSB*")):
            name.unlink()

    def mounts(self):
        return [
            *(["mount", "--bind", pty, self / f"/dev/{name}"] for name, pty in self.ptys.items()),
            ["mount", "--bind", "/dev/null", self / "/dev/null"],
            ["mount", "--rbind", "/dev/pts", self / "/dev/pts"],
            ["mount", "--rbind", self / "/dev", "/dev"],
            ["mount", "--bind", self / "/sys", "/sys"],
        ]

    def script(self, *steps):
        lines = [shlex.join(map(str, step)) for step in [*self.mounts(), *steps]]
        return ["sh", "-ec", "\n".join([*lines, 'exec "$@"']), "sh"]

    def command(self, *words):
        return ["unshare", "-rm", *self.script(), *words]

    def run(self, *arguments, answers=""):
        return run_to_end(self.command(PROGRAM, *arguments), answers)


class ComputerWithUsers(Computer):
    """It also has its own /etc and /run, and really acts as root or as one of its users."""

    USERS = {"root": 0, "projector-bridge": 61001, "owner": 61002}
    GROUPS = USERS | {"tty": 5, "dialout": 20, "plugdev": 46}

    def __init__(self, folder):
        super().__init__(folder)
        (self / "/etc/projector-bridge").mkdir(parents=True)
        (self / "/etc/passwd").write_text(
            "".join(f"{name}:x:{id}:{id}::/:/bin/sh\n" for name, id in self.USERS.items())
        )
        self.set_members()
        self.preparations = []
        for path in self.root, *self.root.rglob("*"):
            path.chmod(0o755)

    def set_members(self, **members):
        (self / "/etc/group").write_text(
            "".join(f"{name}:x:{id}:{members.get(name, '')}\n" for name, id in self.GROUPS.items())
        )

    def install_service(self, **overrides):
        """A script stands in for systemctl, and shows the unit that we ship with these changes."""
        unit = (ROOT / "packaging/projector-bridge.service.in").read_text()
        properties = dict(re.findall(r"^(User|Group|SupplementaryGroups)=(.*)", unit, re.M))
        properties |= {"LoadState": "loaded"} | overrides
        lines = [f"{name}={value}" for name, value in properties.items()]
        (self / "/etc/bin").mkdir(exist_ok=True)
        script = self / "/etc/bin/systemctl"
        script.write_text(f"#!/bin/sh\n[ $1 = show ] && printf '%s\\n' {shlex.join(lines)}\n")
        script.chmod(0o755)

    def set_permissions(self, device, group, mode):
        """The device is a pty that the test has made, so this changes nothing that outlasts it."""
        self.preparations += [["chown", f"0:{self.GROUPS.get(group, group)}", device]]
        self.preparations += [["chmod", f"{mode:o}", device]]

    def run(self, *arguments, answers="", user="root"):
        """The variables are those of a user who has called sudo."""
        # The build may lie in a folder that is closed to other users.
        program, number = "/run/projector-bridge", self.USERS[user]
        script = self.script(
            *self.preparations,
            ["mount", "-t", "tmpfs", "none", "/run"],
            ["touch", program],
            ["mount", "--bind", PROGRAM, program],
            ["mount", "--bind", self / "/etc", "/etc"],
        )
        become = ["setpriv", f"--reuid={number}", f"--regid={number}", "--init-groups"]
        variables = ["env", "-u", "NOTIFY_SOCKET", "USER=caller", "SUDO_USER=caller"]
        variables += [f"PATH=/etc/bin:{os.environ['PATH']}"]
        return run_to_end(
            [*AS_ROOT, "unshare", "-m", *script, *become, *variables, program, *arguments], answers
        )


def run_to_end(command, answers=""):
    done = subprocess.run(command, input=answers, capture_output=True, text=True, timeout=90)
    print(done.stdout, done.stderr)
    return done
