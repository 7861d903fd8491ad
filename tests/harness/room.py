from harness.process import wait_until


class Room:
    """A projector with a bridge of its own, so that one test can upset it and no other."""

    def __init__(self, house, world, id, served=False, entry=None, model="4220", **simulator):
        self.house, self.hass, self.world, self.id = house, house.hass, world, id
        self.projector = world.simulator(model, id, unthrottled=True, **simulator)
        self.entry = self.projector.entry(id, **entry or {})
        if served:
            self.server = world.ser2net(self.projector)
            self.entry["port"] = self.server.port
        self.power, self.mute, self.blank = (f"switch.{id}_{n}" for n in ("power", "mute", "blank"))
        self.source, self.volume = f"select.{id}_source", f"number.{id}_volume"
        self.status, self.failures = f"sensor.{id}_status", f"event.{id}_command_failed"
        self.start_bridge()

    def start_bridge(self):
        self.bridge = self.world.bridge(self.house.broker, self.entry, bridge_id=self.id)

    def stop_bridge(self):
        self.bridge.stop()
        self.wait_for("unavailable")

    def start_server(self):
        self.server = self.world.ser2net(self.projector, self.server.number)

    def wait_for(self, status, timeout=90):
        self.hass.wait_for(self.status, status, timeout)

    def wait_until_ready(self):
        """Until Home Assistant has every entity that the tests use, with its first value."""
        self.wait_for(self.projector["status"])
        self.hass.wait_for(self.power, self.projector["power"].lower())
        self.hass.wait_for(self.failures, "unknown")
        self.hass.wait_for(self.blank, "off")
        if self.projector["status"] == "on":
            self.hass.wait_for(self.volume, self.projector["volume"])
            self.hass.wait_for(self.source, self.projector["source"])
            self.hass.wait_for(self.mute, "off")
        self.house.catch_up()
        return self

    def commands(self, name):
        return self.house.mqtt.history(f"projector/{self.id}/set/{name}")

    def wait_for_results(self):
        """Until each command so far has had its result."""
        self.house.catch_up()

        def count(kind):
            start = f"projector/{self.id}/{kind}"
            topics = [message.topic for message in self.house.mqtt.messages]
            return sum(topic.startswith(start) and "alert" not in topic for topic in topics)

        wait_until(lambda: count("result") >= count("set/"), f"the results in {self.id}", 120)
        self.house.catch_up()
