"""Networks between the bridge and its broker that are faulty, or that listen in."""

import contextlib
import math
import socket
import threading
import time
import types

from harness.process import free_port

CONNECT, PUBLISH, PUBACK, SUBSCRIBE, SUBACK, UNSUBACK = 1, 3, 4, 8, 9, 11
RETAINED_PUBLISH = 0x31


def read_packet(stream):
    packet = stream.read(1)
    length = shift = 0
    while byte := stream.read(1):
        packet += byte
        length |= (byte[0] & 0x7F) << shift
        shift += 7
        if byte[0] < 0x80:
            return packet + stream.read(length)
    return b""


def hang_up(source, sink):
    sink.shutdown(socket.SHUT_RDWR)
    source.shutdown(socket.SHUT_RDWR)


class Proxy:
    def __init__(self, broker):
        self.broker = broker
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.listening = socket.create_server(("127.0.0.1", self.port))
        threading.Thread(target=self._serve, daemon=True).start()

    def stop(self):
        self.listening.shutdown(socket.SHUT_RDWR)
        self.listening.close()

    def _serve(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self.listening.accept()
                server = socket.create_connection(("127.0.0.1", self.broker.port))
                for source, sink in (client, server), (server, client):
                    threading.Thread(target=self._carry, args=(source, sink), daemon=True).start()

    def _carry(self, source, sink):
        with contextlib.suppress(OSError), source.makefile("rb") as stream:
            while packet := read_packet(stream):
                self._forward(packet, source, sink)
            sink.shutdown(socket.SHUT_WR)


class RecordingProxy(Proxy):
    def __init__(self, broker):
        self.packets = []
        super().__init__(broker)

    def _forward(self, packet, source, sink):
        self.packets.append(packet)
        sink.sendall(packet)


class StallingProxy(Proxy):
    """Every SUBACK gets through at once. The retained messages, and whatever follows, are late."""

    def __init__(self, broker, stall):
        self.stall = stall
        super().__init__(broker)

    def _forward(self, packet, source, sink):
        if packet[0] == RETAINED_PUBLISH:
            time.sleep(self.stall)
        sink.sendall(packet)


class CuttingProxy(Proxy):
    """Hangs up on the bridge once, in place of its publication with this number."""

    def __init__(self, broker, publication):
        self.until_cut = publication
        super().__init__(broker)

    def _forward(self, packet, source, sink):
        if packet[0] >> 4 == PUBLISH and sink.getpeername()[1] == self.broker.port:
            self.until_cut -= 1
            if self.until_cut == 0:
                hang_up(source, sink)
        sink.sendall(packet)


class AttemptDroppingProxy(Proxy):
    """Hangs up on the attempts to connect that have these numbers, counted from 1."""

    def __init__(self, broker, dropped):
        self.dropped = dropped
        self.attempts = []
        super().__init__(broker)

    def latest_will_qos(self):
        flags = self.attempts[-1].partition(b"MQTT")[2][1]
        return flags >> 3 & 3

    def _forward(self, packet, source, sink):
        if packet[0] >> 4 == CONNECT:
            self.attempts.append(packet)
            if len(self.attempts) in self.dropped:
                hang_up(source, sink)
        sink.sendall(packet)


class RecoveringProxy(Proxy):
    """Once it is down, it hangs up on every attempt until the first that speaks MQTT 3.1.1."""

    is_down = False

    def _forward(self, packet, source, sink):
        if self.is_down and packet[0] >> 4 == CONNECT:
            self.is_down = packet.partition(b"MQTT")[2][0] == 5
            if self.is_down:
                hang_up(source, sink)
        sink.sendall(packet)


class LosingProxy(Proxy):
    """Loses some of the broker's answers, and keeps the connection."""

    def __init__(self, broker):
        self.lose(None, 0)
        super().__init__(broker)

    def lose(self, kind, count, after=0):
        self.fates = [False] * after + [True] * count
        self.kind = kind

    def _forward(self, packet, source, sink):
        is_answer = packet[0] >> 4 == self.kind and source.getpeername()[1] == self.broker.port
        if not (is_answer and self.fates and self.fates.pop(0)):
            sink.sendall(packet)


class HangingUpProxy(Proxy):
    """Hangs up on a message on this topic, or on a subscription to this filter."""

    def __init__(self, broker, subject, times=math.inf):
        self.field = len(subject).to_bytes(2, "big") + subject.encode()
        self.kind = SUBSCRIBE if subject.endswith("#") else PUBLISH
        self.times = times
        super().__init__(broker)

    def _forward(self, packet, source, sink):
        is_request = packet[0] >> 4 == self.kind and sink.getpeername()[1] == self.broker.port
        if is_request and self.field in packet and self.times > 0:
            self.times -= 1
            hang_up(source, sink)
        sink.sendall(packet)


class ByteProxy(Proxy):
    """Knows nothing of MQTT, so that it can stand before TLS and WebSockets. It can hang up within
    a message, and change the first bytes that the broker sends on each connection."""

    def __init__(self, port, opening=lambda answer: [answer]):
        self.opening = opening
        self.bytes_until_cut = math.inf
        super().__init__(types.SimpleNamespace(port=port))

    def _carry(self, source, sink):
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            is_from_broker = source.getpeername()[1] == self.broker.port
            if is_from_broker:
                for segment in self.opening(source.recv(65536)):
                    sink.sendall(segment)
                    time.sleep(0.05)
            while chunk := source.recv(65536):
                if is_from_broker and len(chunk) >= self.bytes_until_cut:
                    size, self.bytes_until_cut = self.bytes_until_cut, math.inf
                    sink.sendall(chunk[:size])
                    time.sleep(0.2)
                    hang_up(source, sink)
                self.bytes_until_cut -= len(chunk) * is_from_broker
                sink.sendall(chunk)
            sink.shutdown(socket.SHUT_WR)
