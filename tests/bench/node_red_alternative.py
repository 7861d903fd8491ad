"""What a careful user would build in Node-RED, of core nodes.

It polls as the bridge does, lets commands go first and collapses a slider. Node-RED cannot switch
Nagle off, and would wait 40 ms behind its own PUBACK, so it alone gets commands at QoS 0.
"""

import json

from wire import FAST, READING_SIZES, READS, SLOW, STATUS, VOLUME_READ, WRITE_HEAD

# One function node holds the queue. Its outputs: the wire, results, state.
QUEUE = """
const s = context.get('s') ?? {polls: [], state: {}, slow: 0, buffer: Buffer.alloc(0)};
context.set('s', s);
const out = [null, null, null];
const send = (job, bytes, size) => {
    s.job = {...job, size};
    out[0] = {payload: Buffer.from(bytes)};
};
const read = (code, wanted) => send({code, wanted}, READS[code], 2 + (SIZES[code] ?? 1));

if (Buffer.isBuffer(msg.payload)) {
    s.buffer = Buffer.concat([s.buffer, msg.payload]);
    if (!s.job || (s.buffer[0] === 0 && s.buffer.length < s.job.size)) return null;
    const job = s.job, reading = s.buffer.subarray(2);
    s.job = null;
    s.buffer = Buffer.alloc(0);
    if (job.code === undefined) {
        read(VOLUME_READ, job.wanted);
        return out;
    }
    if (job.wanted !== undefined) {
        const status = reading[0] === job.wanted ? 'ok' : 'failed';
        out[1] = {payload: {value: job.wanted, status}};
    }
    if (s.state[job.code] !== reading.toString('hex')) {
        s.state[job.code] = reading.toString('hex');
        const topic = 'projector/cinema/state/' + job.code.toString(16);
        out[2] = {topic, payload: s.state[job.code]};
    }
} else if (msg.topic === 'poll') {
    s.polls.push(...(msg.payload.length ? msg.payload : [SLOW[s.slow++ % SLOW.length]]));
} else {
    s.volume = Number(msg.payload);
}
if (!s.job && s.volume !== undefined) {
    send({wanted: s.volume}, [...WRITE_HEAD, s.volume], 2);
    s.volume = undefined;
} else if (!s.job && s.polls.length) {
    read(s.polls.shift());
}
return out;
"""


def flow(broker_port, projector_port):
    constants = {
        "READS": {code: list(frame) for code, frame in READS.items()},
        "SIZES": READING_SIZES,
        "SLOW": SLOW,
        "VOLUME_READ": VOLUME_READ,
        "WRITE_HEAD": list(WRITE_HEAD),
    }
    source = (
        "".join(f"const {name} = {json.dumps(value)};\n" for name, value in constants.items())
        + QUEUE
    )
    host, port = projector_port.removeprefix("tcp://").split(":")
    mqtt = {"broker": "broker", "qos": "1"}
    nodes = [
        {
            "id": "in",
            "type": "mqtt in",
            "topic": "projector/cinema/set/volume",
            "datatype": "utf8",
            "wires": [["queue"]],
        }
        | mqtt
        | {"qos": "0"},
        {
            "id": "queue",
            "type": "function",
            "func": source,
            "outputs": 3,
            "wires": [["wire"], ["result"], ["state"]],
        },
        {
            "id": "wire",
            "type": "tcp request",
            "server": host,
            "port": port,
            "out": "sit",
            "ret": "buffer",
            "wires": [["queue"]],
        },
        {"id": "result", "type": "mqtt out", "topic": "projector/cinema/result"} | mqtt,
        {"id": "state", "type": "mqtt out", "topic": "", "retain": "true"} | mqtt,
    ]
    for period, codes in [(1, [STATUS]), (2, FAST), (30 / len(SLOW), [])]:
        nodes.append(
            {
                "id": f"every-{period:.1f}",
                "type": "inject",
                "repeat": str(period),
                "topic": "poll",
                "payload": json.dumps(codes),
                "payloadType": "json",
                "props": [{"p": "payload"}, {"p": "topic", "vt": "str"}],
                "wires": [["queue"]],
            }
        )
    broker = {
        "id": "broker",
        "type": "mqtt-broker",
        "broker": "127.0.0.1",
        "port": str(broker_port),
    }
    return [{"id": "tab", "type": "tab"}, broker, *(node | {"z": "tab"} for node in nodes)]
