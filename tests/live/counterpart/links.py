"""ALE over TCP and the KTCS envelope over UDP, on blocking sockets. Each gives and takes whole packets."""

import socket
import struct

TIMEOUT_S = 60
TRACKSIDE = 1 * 16384 + 1


def crc(data, bits, polynomial, register):
    for byte in data:
        register ^= byte << bits - 8
        for _ in range(8):
            register = (register << 1 ^ (polynomial if register >> bits - 1 else 0)) & (1 << bits) - 1
    return register


def ale_frame(kind, sequence, data):
    header = struct.pack(">HBBHBB", 8 + len(data), 1, 0x30, sequence, 1, kind)
    return header + crc(header, 16, 0x1021, 0xFFFF).to_bytes(2) + data


def ale_call(engine, trackside=TRACKSIDE):
    return b"\x09" + engine.to_bytes(3) + b"\x08" + trackside.to_bytes(3) + b"\x01"


def ktcs_frame(opcode, sequence, body):
    start = struct.pack(">BHBB", 2, 10 + len(body), sequence, opcode) + body
    return start + crc(start, 32, 0x04C11DB7, 0xC704DD7B).to_bytes(4) + b"\x03"


class Ale:
    b1 = True

    def __init__(self, sock):
        self.sock, self.file, self.sent, self.received = sock, sock.makefile("rb"), 0, 0

    @classmethod
    def call(cls, port, engine, tls=None):
        sock = socket.create_connection(("127.0.0.1", port), TIMEOUT_S)
        link = cls(tls.wrap_socket(sock) if tls else sock)
        try:
            link.put(1, ale_call(engine))
            assert link.get() == (2, b"\x08" + TRACKSIDE.to_bytes(3))
        except BaseException:
            link.drop()
            raise
        return link

    @staticmethod
    def listen():
        server = socket.create_server(("127.0.0.1", 0))
        server.settimeout(TIMEOUT_S)
        return server

    @classmethod
    def answer(cls, server, engine):
        link = cls(server.accept()[0])
        link.sock.settimeout(TIMEOUT_S)
        assert link.get() == (1, ale_call(engine))
        link.put(2, b"\x08" + TRACKSIDE.to_bytes(3))
        return link

    def put(self, kind, data):
        self.sock.sendall(ale_frame(kind, self.sent, data))
        self.sent += 1

    def get(self):
        if not (header := self.file.read(10)):
            raise EOFError
        data = self.file.read(int.from_bytes(header[:2]) - 8)
        assert header + data == ale_frame(header[7], self.received, data)
        self.received += 1
        return header[7], data

    def send(self, packet):
        self.put(3, packet)

    def receive(self):
        """None once the other end has disconnected."""
        kind, data = self.get()
        return {3: data, 4: None}[kind]

    def close(self):
        self.put(4, b"")
        self.drop()

    def drop(self):
        self.file.close()
        self.sock.close()


class Ktcs:
    b1 = False

    def __init__(self, sock, is_train):
        self.sock, self.is_train, self.sequence, self.alive_frames = sock, is_train, 0, 0
        self.connection = b"\x12\x34\x56"

    @classmethod
    def call(cls, port, engine):
        link = cls(cls.listen(), is_train=True)
        link.sock.connect(("127.0.0.1", port))
        link.put(0x00, b"\x01" + TRACKSIDE.to_bytes(3) + b"\x02" + engine.to_bytes(3) + b"\x30")
        opcode, body = link.get()
        assert (opcode, body[3:]) == (0x10, b"\x01" + TRACKSIDE.to_bytes(3))
        link.connection = body[:3]
        return link

    @staticmethod
    def listen():
        sock = socket.socket(type=socket.SOCK_DGRAM)
        sock.bind(("127.0.0.1", 0))
        sock.settimeout(TIMEOUT_S)
        return sock

    @classmethod
    def answer(cls, server, engine):
        server.connect(server.recvfrom(1024, socket.MSG_PEEK)[1])
        link = cls(server, is_train=False)
        opcode, body = link.get()
        assert (opcode, body[:8]) == (0x00, b"\x01" + TRACKSIDE.to_bytes(3) + b"\x02" + engine.to_bytes(3))
        link.put(0x10, link.connection + body[:4])
        return link

    def put(self, opcode, body):
        self.sequence = self.sequence % 255 + 1
        self.sock.send(ktcs_frame(opcode, self.sequence, body))

    def get(self):
        frame = self.sock.recv(1024)
        assert frame == ktcs_frame(frame[4], frame[3], frame[5:-5])
        return frame[4], frame[5:-5]

    def send(self, packet):
        self.put(0x01 if self.is_train else 0x21, self.connection + packet)

    def receive(self):
        data, disconnect, alive = (0x21, 0x22, 0xFF) if self.is_train else (0x01, 0x02, 0xFE)
        while (frame := self.get())[0] in (alive, 0x00):
            self.alive_frames += frame[0] == alive
            if not self.is_train:
                self.put(0xFF, bytes([self.sequence % 255 + 1, 1, 1]))
        assert frame[1][:3] == self.connection
        return {data: frame[1][3:], disconnect: None}[frame[0]]

    def close(self):
        self.put(0x02 if self.is_train else 0x22, self.connection + bytes(2))
        self.drop()

    def drop(self):
        self.sock.close()
