"""What a careful user would write on paho-mqtt: BROKER_PORT PROJECTOR_PORT.

It polls as the bridge does, lets commands go first, collapses a slider and switches Nagle off.
"""

import json
import queue
import socket
import sys
import time

import paho.mqtt.client as paho
from wire import FAST, SLOW, STATUS, Wire

commands = queue.SimpleQueue()
wire = Wire(sys.argv[2])
client = paho.Client(
    *([paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else [])
)


def on_connect(*_):
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.subscribe("projector/cinema/set/volume", 1)


client.on_connect = on_connect
client.on_message = lambda _client, _data, message: commands.put(int(message.payload))
client.connect("127.0.0.1", int(sys.argv[1]))
client.loop_start()

start = time.monotonic()
periods = {STATUS: 1} | dict.fromkeys(FAST, 2) | dict.fromkeys(SLOW, 30)
due = {code: start + (30 * SLOW.index(code) / len(SLOW) if code in SLOW else 0) for code in periods}
state = {}
while True:
    code = min(due, key=due.get)
    try:
        value = commands.get(timeout=max(0, due[code] - time.monotonic()))
        while not commands.empty():
            value = commands.get()
        status = "ok" if wire.set_volume(value) else "failed"
        client.publish("projector/cinema/state/4f", value, 1, True)
        client.publish("projector/cinema/result", json.dumps({"value": value, "status": status}), 1)
        state[0x4F] = bytes([value])
    except queue.Empty:
        due[code] += periods[code]
        if (reading := wire.read(code)) != state.get(code):
            state[code] = reading
            client.publish(f"projector/cinema/state/{code:02x}", reading.hex(), 1, True)
