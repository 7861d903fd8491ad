"""Dell's frames as a user would write them down, for the floor and the two alternatives."""

import os
import select
import socket
import tty

STATUS, VOLUME_READ, VOLUME_WRITE = 0xFF, 0x4F, 0x68
FAST = [0x26, 0x4F, 0x61, 0x65]
SLOW = list(
    bytes.fromhex(
        "42 32 36 38 3c 3e 41 46 3a 44 34 4a 4c 31 28 83 5d 67 4e"
        "2f 30 6a 59 5a 5b 5c 63 89 88 55 8a 84 27 91 60 93 95 97"
    )
)
READING_SIZES = {0x2F: 2, 0x84: 2, 0x30: 6}


def frame(code, *value):
    head = bytearray(
        [0xBE, 0xEF, 0x10, 5 + len(value), 0, 0, 0, 0x11, 0x11, 1 + len(value), 0, code]
    )
    crc = 0xFFFF
    for byte in head:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    head[5:7] = crc.to_bytes(2, "big")
    return bytes(head) + bytes(value)


READS = {code: frame(code) for code in [STATUS, *FAST, *SLOW]}
WRITE_HEAD = frame(VOLUME_WRITE, 0)[:-1]


class Wire:
    """Knows the simulator's reply lengths, so it never waits longer than it must."""

    def __init__(self, port):
        if port.startswith("tcp://"):
            host, number = port.removeprefix("tcp://").split(":")
            connection = socket.create_connection((host, int(number)))
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.descriptor = connection.detach()
        else:
            self.descriptor = os.open(port, os.O_RDWR | os.O_NOCTTY)
            tty.setraw(self.descriptor)

    def close(self):
        os.close(self.descriptor)

    def exchange(self, request, reply_size):
        os.write(self.descriptor, request)
        reply = b""
        while len(reply) < reply_size and reply[:1] in (b"", b"\0"):
            if not select.select([self.descriptor], [], [], 1)[0]:
                raise TimeoutError
            reply += os.read(self.descriptor, 64)
        return reply

    def read(self, code):
        return self.exchange(READS[code], 2 + READING_SIZES.get(code, 1))[2:]

    def set_volume(self, value):
        self.exchange(WRITE_HEAD + bytes([value]), 2)
        return self.read(VOLUME_READ) == bytes([value])
