"""One function for each experiment. Times are in milliseconds unless the name says otherwise."""

import random
import signal
import statistics
import sys
import time
from pathlib import Path

import node_red_alternative
from harness.node_red import NodeRed
from harness.process import Process, wait_until
from meter import Meter, now
from wire import READS, Wire

BYTE_MS = 10 / 19.2
RESULTS = "projector/+/result"


def percentile(samples, share):
    return sorted(samples)[round(share * (len(samples) - 1))]


def timed(work, *arguments):
    start = now()
    work(*arguments)
    return 1000 * (now() - start)


def start_bridge(world, broker, *projectors, **sections):
    bridge = world.bridge(broker, *projectors, **sections)
    bridge.wait_for_log("Connected")
    wait_until(lambda: len(bridge.lines("The projector answers")) == len(projectors), "projectors")
    time.sleep(3 + len(projectors) / 50)
    return bridge


def start_contender(world, name, broker, port):
    if name == "bridge":
        return start_bridge(world, broker, {"id": "cinema", "model": "7700FullHD", "port": port})
    if name == "Node-RED":
        process = world.adopt(NodeRed(world.folder, node_red_alternative.flow(broker.port, port)))
        process.wait_until_connected()
    else:
        script = Path(__file__).with_name("python_alternative.py")
        process = world.adopt(
            Process([sys.executable, script, broker.port, port], world.folder / "python.log")
        )
    time.sleep(3)
    return process


def cpu_percent(process, seconds):
    before = process.cpu_seconds()
    time.sleep(seconds)
    return 100 * (process.cpu_seconds() - before) / seconds


def floor(world):
    """The same bytes, straight to the simulator."""
    wire = Wire(world.simulator(tcp=True).port)
    writes = [timed(wire.set_volume, count % 20) for count in range(200)]
    wire.close()
    return statistics.median(writes)


def contender(world, name, commands, idle_seconds):
    broker = world.broker()
    process = start_contender(world, name, broker, world.simulator(tcp=True).port)
    figures = {
        "cpu": cpu_percent(process, idle_seconds),
        "resident_mb": process.resident_kb() / 1024,
    }
    meter = world.adopt(Meter(broker, RESULTS))
    for value in range(5):
        meter.set_volume(value)

    # The same moments for each: mostly close together, one in twenty after seconds of idleness.
    moments = random.Random(1)
    latencies = []
    for count in range(commands):
        meter.pause(moments.uniform(1.2, 3) if count % 20 == 19 else moments.uniform(0, 0.12))
        latencies.append(meter.set_volume(count % 20))

    sliders = []
    for _ in range(9):
        start = now()
        for step in range(100):
            meter.pause(start + step / 100 - now())
            sent = meter.publish("projector/cinema/set/volume", 20 if step == 99 else step % 20)
        sliders.append(1000 * (meter.confirmed(20) - sent))
        meter.pause(moments.uniform(0.2, 0.5))
    return figures | {
        "median": statistics.median(latencies),
        "p99": percentile(latencies, 0.99),
        "slider": statistics.median(sliders),
    }


def reading_everything(world):
    broker, projector = world.broker(), world.simulator()
    wire = Wire(projector.port)
    for code in READS:
        wire.read(code)
    wire.close()
    wire_time = projector.console()["bytes"] * BYTE_MS
    start_bridge(world, broker, projector.entry())
    meter = world.adopt(Meter(broker, "projector/cinema/state"))
    samples = []
    for _ in range(12):
        meter.pause(0.37)
        meter.inbox.clear()
        sent = meter.publish("projector/cinema/get")
        samples.append(1000 * (meter.wait(lambda _: True) - sent))
    return statistics.median(samples), wire_time


def remote_control(world, rounds):
    """The slowest of all rounds, for power and for the four settings that are polled fast."""
    broker, projector = world.broker(), world.simulator(warm_up="1500ms", cooling="1500ms")
    start_bridge(world, broker, projector.entry())
    meter = world.adopt(Meter(broker, "projector/cinema/state/+"))
    moments = random.Random(2)

    def published_after(name, value):
        meter.pause(moments.uniform(0, 2 if name != "power" else 1))
        start = now()
        projector.console(f"remote {name} {value}")
        return 1000 * (
            meter.wait(
                lambda message: message.topic.endswith(f"/{name}")
                and message.payload.decode() == value
            )
            - start
        )

    power, others = [], []
    for count in range(rounds):
        changes = {
            "source": ["HDMI-A", "VGA-B"][count % 2],
            "volume": str(count),
            "mute": ["ON", "OFF"][count % 2],
            "blank": "ON",
        }
        others += [published_after(*change) for change in changes.items()]
        for value, status in [("OFF", "standby"), ("ON", "on")]:
            power.append(published_after("power", value))
            projector.wait_for("status", status)
        meter.pause(1.5)
    return max(power), max(others)


def no_projector(world):
    return start_bridge(world, world.broker()).resident_kb() / 1024


def many_projectors(world, count, idle_seconds):
    broker, simulator = world.broker(), world.simulator(tcp=True, count=count)
    bridge = start_bridge(
        world,
        broker,
        *(simulator.entry(f"p{index}", port=port) for index, port in enumerate(simulator.ports)),
    )
    figures = {"cpu": cpu_percent(bridge, idle_seconds), "resident_mb": bridge.resident_kb() / 1024}
    meter = Meter(broker, RESULTS)
    moments = random.Random(3)
    chosen = [f"p{index}" for index in moments.sample(range(count), min(count, 20))]
    latencies = []
    for value in range(12):
        for projector in chosen:
            meter.pause(moments.uniform(0, 0.03))
            latencies.append(meter.set_volume(value, projector))
    figures["median"] = statistics.median(latencies)
    meter.stop()

    # The bridge publishes its health after all projectors, so that marks the end of republishing.
    broker.stop()
    bridge.send_signal(signal.SIGSTOP)
    meter = world.adopt(Meter(broker.start(), "projector/bridge/pi/health"))
    bridge.send_signal(signal.SIGCONT)
    bridge.wait_for_log("Connected again")
    connected = now()
    figures["republish_s"] = (
        meter.wait(lambda message: b'"connections":2' in message.payload) - connected
    )
    time.sleep(2)
    return figures | {"peak_mb": bridge.resident_kb("VmHWM") / 1024}


def full_house(world, count):
    """Seconds until everything is online, which Home Assistant's controls wait for, seconds until
    the projectors alone are, and peak memory."""
    broker = world.broker("allow_anonymous true\nmax_queued_messages 0")
    simulator = world.simulator(tcp=True, count=count)
    bridge_topic = "projector/bridge/pi/availability"
    meter = world.adopt(Meter(broker, "projector/+/availability", bridge_topic))
    online_at = {}

    def is_last(message):
        if message.payload == b"online":
            online_at.setdefault(message.topic, now())
        return len(online_at) == count + 1

    bridge = world.bridge(
        broker,
        *(simulator.entry(f"p{index}", port=port) for index, port in enumerate(simulator.ports)),
    )
    started = now()
    usable = meter.wait(is_last) - started
    projectors_online = (
        max(at for topic, at in online_at.items() if topic != bridge_topic) - started
    )
    meter.pause(20)
    return usable, projectors_online, bridge.resident_kb("VmHWM") / 1024


def endurance(world, commands):
    """Memory and descriptors after a tenth of the commands and after all, each read back."""
    broker, projector = world.broker(), world.simulator(unthrottled=True)
    bridge = start_bridge(world, broker, projector.entry())
    meter = world.adopt(Meter(broker, RESULTS))
    names = [
        "volume",
        "brightness",
        "contrast",
        "saturation",
        "sharpness",
        "white_intensity",
        "osd_transparency",
        "h_position",
        "v_position",
    ]
    marks = []
    for scenes in (commands // 10 // len(names), -(-commands * 9 // 10 // len(names)) + 1):
        for scene in range(scenes):
            meter.publish(
                "projector/cinema/set",
                "{" + ",".join(f'"{name}":{scene % 10}' for name in names) + "}",
            )
            for _ in names:
                meter.wait(lambda message: b'"ok"' in message.payload)
        marks.append((bridge.resident_kb() / 1024, len(bridge.descriptors())))
    return marks


def flood(world, commands):
    """Memory before, during and after a flood, and how many of its commands got a result."""
    broker, projector = (
        world.broker("allow_anonymous true\nmax_queued_messages 0"),
        world.simulator(),
    )
    bridge = start_bridge(world, broker, projector.entry())
    broker_options = ["-h", "127.0.0.1", "-p", broker.port]
    results = world.adopt(
        Process(["mosquitto_sub", *broker_options, "-t", RESULTS], world.folder / "results")
    )
    meter = world.adopt(Meter(broker, "none"))
    before = bridge.resident_kb() / 1024
    for _ in range(commands):
        meter.publish("projector/cinema/set/key", "down", 0)
    meter.publish("projector/cinema/set", "OFF")
    meter.client.loop_start()
    wait_until(lambda: results.lines('"power","value":"OFF","status":"ok"'), "Power Off", 120, 1)
    meter.client.loop_stop()
    time.sleep(2)
    memory = before, bridge.resident_kb("VmHWM") / 1024, bridge.resident_kb() / 1024
    return memory, len(results.lines('"key"'))


def outage(world, seconds):
    """Memory and descriptors after a minute without the broker and at the end, as state changes."""
    broker, projector = world.broker(), world.simulator()
    bridge = start_bridge(world, broker, projector.entry())
    broker.stop()
    marks = []
    for duration in (60, seconds - 60):
        for step in range(duration // 2):
            projector.console(f"remote volume {step % 20}")
            time.sleep(2)
        marks.append((bridge.resident_kb() / 1024, len(bridge.descriptors())))
    return marks
