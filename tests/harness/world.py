"""Starts the parts of a test, and ends them all."""

import contextlib
import json
import os
import shutil
import signal
import subprocess

import yaml

from harness.mqtt import Broker, Listener
from harness.process import PROGRAM, Process, free_port, is_listening, wait_until
from harness.proxies import CuttingProxy, StallingProxy

MODELS = ["7700FullHD", "4220", "4320", "1609WX", "S320", "S320wi"]


class Simulator(Process):
    def __init__(self, folder, model, name, tcp, on, options):
        place = (
            ["--listen", f"127.0.0.1:{0 if tcp is True else tcp}"]
            if tcp
            else ["--pty", folder / name]
        )
        described = "--model-file" if str(model).endswith(".json") else "--model"
        command = [PROGRAM, "simulate", described, model, *place, "--console", *(["--on"] * on)]
        for key, value in ({"warm_up": "6s", "cooling": "2s"} | options).items():
            command += [f"--{key.replace('_', '-')}", *([] if value is True else [value])]
        super().__init__(
            command,
            folder / f"simulator-{name}.log",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.model = model
        self.ports = [
            self.popen.stdout.readline().partition(" on ")[2].strip()
            for _ in range(options.get("count", 1))
        ]
        self.port = self.ports[0]
        assert self.port, self.log

    def answers_to(self, line):
        """Each projector's answer to a line on the console, which may be an error."""
        print(line, file=self.popen.stdin, flush=True)
        return [json.loads(self.popen.stdout.readline()) for _ in self.ports]

    def answer_to(self, line):
        return self.answers_to(line)[0]

    def console(self, line="state"):
        answer = self.answer_to(line)
        assert "error" not in answer, answer
        return answer

    def __getitem__(self, name):
        return self.console()["state"][name]

    def wait_for(self, name, value, timeout=30):
        wait_until(
            lambda: self[name] == value,
            lambda: f"the projector's {name} = {value}, not {self[name]}",
            timeout,
        )

    def presses(self, code):
        return self.console()["executed"].get(code, 0)

    def entry(self, id="cinema", **more):
        key = "model_file" if str(self.model).endswith(".json") else "model"
        return {"id": id, key: str(self.model), "port": self.port} | more


class Bridge(Process):
    def __init__(self, file, log_path, env):
        self.file = file
        super().__init__([PROGRAM, "run", "-c", file], log_path, env)

    def reload(self, wait=True, **sections):
        reloads = len(self.lines("Reloaded"))
        self.file.write_text(yaml.safe_dump(yaml.safe_load(self.file.read_text()) | sections))
        self.send_signal(signal.SIGHUP)
        if wait:
            self.wait_for_log("Reloaded", reloads + 1)

    def complaints(self):
        return self.lines("[warning]") + self.lines("[error]")


class World(contextlib.ExitStack):
    """On leaving, it fails on a breach of the protocol, or on a bridge that did not end cleanly."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.bridges = 0

    def adopt(self, part):
        self.callback(part.stop)
        return part

    def broker(self, *settings, start=True):
        broker = self.adopt(Broker(self.folder, *settings))
        return broker.start() if start else broker

    def stalling_proxy(self, broker, stall):
        return self.adopt(StallingProxy(broker, stall))

    def cutting_proxy(self, broker, publication):
        return self.adopt(CuttingProxy(broker, publication))

    def listener(self, broker, **options):
        return self.adopt(Listener(broker, **options))

    def simulator(self, model="7700FullHD", name="tty", tcp=False, on=True, **options):
        simulator = Simulator(self.folder, model, name, tcp, on, options)
        self.callback(self._end, simulator)
        return simulator

    def state_dir(self, name="pi"):
        return self.folder / f"store-{name}"

    def configure(self, broker, *projectors, bridge_id="pi", **sections):
        """Files with one bridge id are one installation, unless they give their own state_dir."""
        self.bridges += 1
        file = self.folder / f"bridge-{self.bridges}.yaml"
        settings = {"state_dir": str(self.state_dir(bridge_id))} | sections
        settings["projectors"] = list(projectors)
        settings["mqtt"] = {"url": broker.url} | sections.get("mqtt", {})
        settings["bridge"] = {"id": bridge_id} | sections.get("bridge", {})
        file.write_text(yaml.safe_dump(settings, allow_unicode=True))
        return file

    def bridge(self, broker, *projectors, env=None, **sections):
        file = self.configure(broker, *projectors, **sections)
        bridge = Bridge(file, file.with_suffix(".log"), env)
        self.callback(self._end, bridge)
        return bridge

    def ser2net(self, simulator, port=None, accepter="tcp", device=None):
        port = port or free_port()
        device = device or os.path.realpath(simulator.port)
        return self.ser2net_with(
            f"connection: &projector\n  accepter: {accepter},127.0.0.1,{port}\n"
            "  options: {chardelay: false}\n"
            f"  connector: serialdev(nouucplock),{device},19200n81,local\n",
            port,
        )

    def ser2net_with(self, settings, port):
        file = self.folder / "ser2net.yaml"
        file.write_text(settings)
        program = shutil.which("ser2net") or "/usr/sbin/ser2net"
        server = self.adopt(Process([program, "-n", "-c", file], self.folder / "ser2net.log"))
        wait_until(lambda: is_listening(port), lambda: f"ser2net: {server.log}")
        server.number, server.port = port, f"tcp://127.0.0.1:{port}"
        return server

    @staticmethod
    def _end(process):
        assert process.stop() in (0, -signal.SIGKILL), process.log
