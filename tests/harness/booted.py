"""Debian under QEMU, with no network, a root shell on a serial line, and a USB serial adapter."""

import base64
import contextlib
import json
import shlex
import socket
import subprocess

import pexpect
from pexpect.fdpexpect import fdspawn

from harness.process import Process, wait_until

# Emulation on a busy machine is slow. This only ends a test that would hang.
PATIENCE = 300
ADAPTER = "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_A1-if00-port0"


def make_disk(root, folder):
    """Puts a root's files, kernel and initial RAM disk in a folder, for `Machine`."""
    for name in "vmlinuz", "initrd.img":
        (folder / name).write_bytes((root / name).read_bytes())
    subprocess.run(["mkfs.ext4", "-q", "-d", root.path, folder / "disk", "4G"], check=True)


class Machine(contextlib.ExitStack):
    """What it writes to its disk lasts through a reboot, and is dropped when it ends."""

    def __init__(self, disk, folder):
        super().__init__()
        self.disk, self.folder, self.adapters = disk, folder, 0

    def boot(self):
        kernel_options = "root=/dev/vda rw console=ttyS0 quiet systemd.debug_shell=ttyS1"
        command = [
            *["qemu-system-x86_64", "-accel", "tcg", "-m", "1536", "-nic", "none"],
            *["-display", "none", "-device", "qemu-xhci", "-append", kernel_options],
            *["-kernel", self.disk / "vmlinuz", "-initrd", self.disk / "initrd.img"],
            *["-drive", f"file={self.disk}/disk,format=raw,if=virtio,snapshot=on"],
            *["-serial", "file:console.log", "-serial", "unix:shell,server=on,wait=off"],
            *["-qmp", "unix:monitor,server=on,wait=off"],
        ]
        self.qemu = Process(command, self.folder / "qemu.log", cwd=self.folder)
        self.callback(self.qemu.stop)
        self.monitor = self.enter_context(self._connect("monitor").makefile("rw"))
        self._ask("qmp_capabilities")
        self.terminal = fdspawn(
            self._connect("shell").fileno(),
            timeout=PATIENCE,
            encoding="utf-8",
            codec_errors="replace",
        )
        self.terminal.logfile_read = self.enter_context((self.folder / "shell.log").open("w"))
        self._wait_for_start()
        return self

    def reboot(self, while_down=None):
        before = self.shell("cat /proc/sys/kernel/random/boot_id")
        self.terminal.sendline("exec systemctl reboot")
        self._wait_for_event("RESET")
        if while_down:
            self._ask("stop")
            while_down()
            self._ask("cont")
        self._wait_for_start()
        assert self.shell("cat /proc/sys/kernel/random/boot_id") != before

    def _connect(self, name):
        connection = self.enter_context(socket.socket(socket.AF_UNIX))
        wait_until(
            lambda: connection.connect_ex(str(self.folder / name)) == 0,
            lambda: f"QEMU: {self.qemu.log}",
        )
        connection.settimeout(PATIENCE if name == "monitor" else None)
        return connection

    def _wait_for_start(self):
        def answers():
            self.terminal.sendline("stty -echo cols 200; PS1=; set +o emacs; echo ready$((6 * 7))")
            return self.terminal.expect(["ready42", pexpect.TIMEOUT], timeout=3) == 0

        wait_until(answers, lambda: (self.folder / "console.log").read_text()[-3000:], PATIENCE)
        self.wait_until("systemctl is-system-running --wait | grep -x running")

    def _ask(self, command, **arguments):
        print(
            json.dumps({"execute": command, "arguments": arguments}), file=self.monitor, flush=True
        )
        self.events = []
        while "return" not in (answer := json.loads(self.monitor.readline())):
            assert "error" not in answer, answer
            self.events.append(answer.get("event"))

    def _wait_for_event(self, name):
        while name not in self.events:
            self.events.append(json.loads(self.monitor.readline()).get("event"))
        self.events = []

    def plug_in(self, simulator, socket=None):
        """Plugs in an emulated FTDI adapter, wired to a simulator that listens on TCP. All have the
        same serial number. Several at once each need a `socket`."""
        self.adapters += 1
        line = f"line{self.adapters}"
        address = {"host": "127.0.0.1", "port": simulator.port.rpartition(":")[2]}
        wire = {"addr": {"type": "inet", "data": address}, "server": False, "nodelay": True}
        self._ask("chardev-add", id=line, backend={"type": "socket", "data": wire})
        options = {"chardev": line, "serial": "A1", "always-plugged": True}
        if socket:
            options["port"] = str(socket)
        self._ask("device_add", driver="usb-serial", id=f"adapter{socket or ''}", **options)
        self.wait_until(f"test -e {ADAPTER}")

    def unplug(self):
        self._ask("device_del", id="adapter")
        self._wait_for_event("DEVICE_DELETED")
        self._ask("chardev-remove", id=f"line{self.adapters}")
        self.wait_until(f"test ! -e {ADAPTER}")

    def start(self, script, user="root"):
        """Starts a script on the terminal. `finish` waits for its end."""
        encoded = base64.b64encode(script.encode()).decode()
        run = f'runuser -u {user} -- bash -eo pipefail -c "$(echo {encoded} | base64 -d)"'
        self.terminal.sendline(
            f"echo '<''begin>'; SYSTEMD_PAGER= TERM=dumb {run}; echo \"<end $?>\""
        )
        self.terminal.expect_exact("<begin>")

    def finish(self):
        self.terminal.expect(r"<end (\d+)>")
        return int(self.terminal.match[1]), self.terminal.before.replace("\r", "").strip()

    def attempt(self, script, user="root"):
        self.start(f"{{ {script}\n}} </dev/null 2>&1 | cat", user)
        return self.finish()

    def shell(self, script, user="root"):
        status, output = self.attempt(script, user)
        assert status == 0, f"{script}\n{output}"
        return output

    def write(self, path, text):
        self.shell(f"printf %s {shlex.quote(text)} >{path}")

    def wait_until(self, script):
        def log():
            return f"{script}\n{self.attempt('journalctl -b -n 40; ' + script)[1]}"

        wait_until(lambda: self.attempt(script)[0] == 0, log, PATIENCE, interval=1)

    def retained(self, topic):
        return self.shell(f"mosquitto_sub -t {topic} -C 1 -W {PATIENCE}")

    def wait_for(self, topic, payload):
        """Waits for a payload on the machine's own broker."""
        self.wait_until(
            f'now=$(mosquitto_sub -t {topic} -C 1 -W 5); echo $now; [ "$now" = {payload} ]'
        )

    def service(self, name):
        return self.shell(f"systemctl show --value -p {name} projector-bridge")
