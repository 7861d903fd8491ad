"""One function for each experiment. Times are in milliseconds unless the name says otherwise."""

import contextlib
import json
import random
import signal
import sqlite3
import statistics
import subprocess
import sys
import time
from pathlib import Path

import node_red_alternative
from harness.mqtt import Listener
from harness.node_red import NodeRed
from harness.process import PROGRAM, Process, wait_until
from meter import Meter, now
from wire import READS, Wire

BYTE_MS = 10 / 19.2
RESULTS = "projector/+/result"
ONLINE = "projector/bridge/pi/availability"
POWER_OFF = "18"
OFF_PATIENCE_S = 30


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


def command_line(world, runs):
    """The medians of a bare command, and of `set` and `status` from their start to their exit."""
    broker = world.broker()
    bridge = start_bridge(world, broker, world.simulator(tcp=True).entry())
    meter = world.adopt(Meter(broker, RESULTS))
    moments = random.Random(1)

    def call(command, *arguments):
        words = [PROGRAM, command, "-c", bridge.file, *arguments]
        subprocess.run(words, stdout=subprocess.DEVNULL, check=True)

    samples = {"bare": [], "set": [], "status": []}
    for count in range(runs):
        meter.pause(moments.uniform(0, 0.12))
        samples["bare"].append(meter.set_volume(count % 10))
        samples["set"].append(timed(call, "set", "volume", str(10 + count % 10)))
        samples["status"].append(timed(call, "status"))
    return {name: statistics.median(times) for name, times in samples.items()}


def history(world, projectors, days):
    """Each projector is switched on and off twice a day, and has an outage each week."""
    entries = [
        {"id": f"room-{n}", "model": "4220", "port": f"/dev/none-{n}"} for n in range(projectors)
    ]
    bridge = world.bridge(world.broker(start=False), *entries)
    bridge.wait_for_log("starts with")
    bridge.stop()
    command = ("command", '"timetable"', 'The command came from "projector/room/set".')
    daily = [("power", "ON", *command), ("power", "OFF", "projector", "", "")] * 2
    weekly = [
        ("outage", "", "", "", "The projector does not answer. " * 3),
        ("outage_over", *[""] * 4),
    ]
    start = int(time.time()) - days * 86400
    rows = [
        (start + day * 86400 + place * 7200 + number, entry["id"], *event)
        for day in range(days)
        for place, event in enumerate(daily + weekly * (day % 7 == 0))
        for number, entry in enumerate(entries)
    ]
    with contextlib.closing(sqlite3.connect(world.state_dir() / "store.sqlite")) as store, store:
        store.executemany("INSERT INTO event VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", rows)

    def call(words):
        subprocess.run(
            [PROGRAM, *words.split(), "-c", bridge.file], stdout=subprocess.DEVNULL, check=True
        )

    commands = "history", "history --json", "history --id room-7 --since 30d", "lamps"
    return len(rows), {
        words: statistics.median(timed(call, words) for _ in range(5)) for words in commands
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

    # The bridge says "online" after all projectors, so that marks the end of republishing.
    broker.stop()
    bridge.send_signal(signal.SIGSTOP)
    meter = world.adopt(Meter(broker.start(), ONLINE))
    bridge.send_signal(signal.SIGCONT)
    bridge.wait_for_log("Connected again")
    connected = now()
    figures["republish_s"] = meter.wait(lambda message: message.payload == b"online") - connected
    time.sleep(2)
    return figures | {"peak_mb": bridge.resident_kb("VmHWM") / 1024}


def full_house(world, count):
    """Seconds until the bridge is online, which Home Assistant's controls wait for, and more."""
    settings = "allow_anonymous true\nmax_queued_messages 0"
    broker, simulator = world.broker(settings), world.simulator(tcp=True, count=count)
    entries = [simulator.entry(f"p{i}", port=port) for i, port in enumerate(simulator.ports)]

    def start():
        meter = Meter(broker, ONLINE)
        meter.inbox.clear()
        bridge = world.bridge(broker, *entries)
        started = now()
        seconds = meter.wait(lambda message: message.payload == b"online") - started
        meter.stop()
        return bridge, seconds

    bridge, online_s = start()
    time.sleep(20)
    # The bridge publishes in the alphabetical order of the ids, where p99 comes after p249.
    last_projector = max(entry["id"] for entry in entries)
    figures = {"online_s": online_s} | commands_during_births(world, broker, last_projector)
    figures["peak_mb"] = bridge.resident_kb("VmHWM") / 1024
    bridge.stop()
    bridge, figures["restart_s"] = start()
    time.sleep(5)
    figures["peak_mb"] = max(figures["peak_mb"], bridge.resident_kb("VmHWM") / 1024)
    return figures


def commands_during_births(world, broker, last_projector):
    """From Home Assistant's birth message until the last discovery document is out again."""
    document = f"homeassistant/device/projector-bridge_{last_projector}/config"
    end = world.adopt(Listener(broker, topic=document))
    meter = world.adopt(Meter(broker, RESULTS))
    for value in range(5):
        meter.set_volume(value, "p0")
    latencies, durations = [], []
    # A 99th percentile needs more commands than one restart has room for.
    while len(latencies) < 300:
        end.messages.clear()
        started = meter.publish("homeassistant/status", "online")
        while not end.messages:
            latencies.append(meter.set_volume(len(latencies) % 20, "p0"))
        durations.append(now() - started)
        meter.pause(3)
    return {
        "birth_s": statistics.median(durations),
        "birth_median": statistics.median(latencies),
        "birth_p99": percentile(latencies, 0.99),
    }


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


def power_off_s(meter, projector):
    """Seconds from publishing OFF until the projector has received Power Off."""
    sent = meter.publish("projector/cinema/set/power", "OFF", 0)
    while not projector.presses(POWER_OFF) and now() < sent + OFF_PATIENCE_S:
        time.sleep(0.005)
    return now() - sent


def off_behind_misspelt_scenes(world, scenes):
    broker = world.broker("allow_anonymous true\nmax_queued_messages 0")
    projector, other = world.simulator(), world.simulator(name="hall")
    start_bridge(world, broker, projector.entry(), other.entry("hall"))
    meter = world.adopt(Meter(broker, "none"))
    meter.client.socket().setblocking(True)
    scene = json.dumps({f"brihgtness_{number}": 50 for number in range(100)})
    for _ in range(scenes):
        meter.publish("projector/hall/set", scene, 0)
    return power_off_s(meter, projector)


def off_behind_dimmer(world, steps_per_second, seconds):
    # A projector that reports each change at once keeps up with the dimmer.
    broker, projector = world.broker(), world.simulator(dialect="slow-read-back")
    start_bridge(world, broker, projector.entry())
    meter = world.adopt(Meter(broker, "none"))
    start = now()
    for step in range(steps_per_second * seconds):
        meter.pause(start + step / steps_per_second - now())
        # It turns round before the end of the range, where a step would need no write.
        meter.publish("projector/cinema/set/volume", "down" if step // 8 % 2 else "up", 0)
    return power_off_s(meter, projector)


def off_to_group(world, count):
    """Seconds until the last of the projectors has received Power Off."""
    broker, simulator = world.broker(), world.simulator(tcp=True, count=count)
    start_bridge(
        world,
        broker,
        *(simulator.entry(f"p{index}", port=port) for index, port in enumerate(simulator.ports)),
    )
    meter = world.adopt(Meter(broker, "none"))
    sent = meter.publish("projector/group/all/set", "OFF", 0)
    # Asking them all keeps the simulator busy, so that starts when OFF has had its wait.
    time.sleep(0.5)
    while now() < sent + OFF_PATIENCE_S:
        if all(POWER_OFF in answer["executed"] for answer in simulator.answers_to("state")):
            break
        time.sleep(0.05)
    return now() - sent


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
