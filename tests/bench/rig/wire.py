"""Just enough HTTP/1.1. `http.server` takes longer over a request than the programs being measured."""

import contextlib
import socket
import threading
from typing import NamedTuple


class Message(NamedTuple):
    first_line: list[str]
    headers: dict[str, str]
    body: bytes


def read(stream):
    """The next request or response, or None once the peer has gone."""
    first_line = stream.readline().decode().split()
    if not first_line:
        return None
    headers = {}
    while line := stream.readline().strip():
        name, _, value = line.decode().partition(":")
        headers[name.lower()] = value.strip()
    if headers.get("transfer-encoding") != "chunked":
        return Message(first_line, headers, stream.read(int(headers.get("content-length", 0))))
    body = b""
    while size := int(stream.readline(), 16):
        body += stream.read(size + 2)[:-2]
    stream.readline()
    return Message(first_line, headers, body)


def encode(first_line, headers, body):
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"{first_line}\r\n{lines}Content-Length: {len(body)}\r\n\r\n".encode() + body


class Server:
    """Gives each loopback connection a thread. `answer` returns a status, headers and a body."""

    def __init__(self, answer, tls=None):
        self.answer, self.tls = answer, tls
        self.listener = socket.create_server(("127.0.0.1", 0), backlog=512)
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.url = f"{'https' if tls else 'http'}://{self.address}"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._converse, args=self.listener.accept()[:1], daemon=True).start()

    def _converse(self, connection):
        with contextlib.suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self.tls:
                connection = self.tls.wrap_socket(connection, server_side=True)
            with connection, connection.makefile("rb") as stream:
                while request := read(stream):
                    status, headers, body = self.answer(request)
                    connection.sendall(encode(f"HTTP/1.1 {status} -", headers, body))
