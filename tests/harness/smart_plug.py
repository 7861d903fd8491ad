import json
import threading

from harness.mqtt import Listener
from harness.process import free_port


class SmartPlug(Listener):
    """An MQTT switch that feeds a simulated projector, and notes what each cut interrupted.

    With `server_boot`, it also feeds a serial server, which takes that many seconds to start.
    """

    def __init__(self, world, broker, id, projector, server_boot=None):
        self.world, self.projector, self.server_boot = world, projector, server_boot
        self.topic = f"plugs/{id}"
        self.on = True
        self.cuts = []
        self.server = self.booting = None
        self._share_console()
        if server_boot:
            self.server_port = free_port()
            self._start_server()
        self.port = self.server.port if server_boot else projector.port
        super().__init__(broker, f"{self.topic}/set")
        self.publish(self.topic, "ON", retain=True)
        switch = {
            "name": f"{id} plug",
            "state_topic": self.topic,
            "command_topic": f"{self.topic}/set",
        }
        self.publish(f"homeassistant/switch/{id}_plug/config", json.dumps(switch), retain=True)

    def _share_console(self):
        """The test and this client's thread both type there."""
        lock, console = threading.Lock(), self.projector.console

        def locked(line="state"):
            with lock:
                return console(line)

        self.projector.console = locked

    def _start_server(self):
        self.server = self.world.ser2net(self.projector, self.server_port)

    def _on_message(self, client, _data, message):
        on = message.payload == b"ON"
        if on == self.on:
            return
        if not on:
            self.cuts.append(self.projector["status"])
        self.projector.console(f"mains {on}")
        if self.server_boot and on:
            self.booting = threading.Timer(self.server_boot, self._start_server)
            self.booting.start()
        elif self.server_boot:
            self.server.stop()
        self.on = on
        client.publish(self.topic, message.payload, retain=True)

    def stop(self):
        super().stop()
        if self.booting:
            self.booting.cancel()
            self.booting.join()
