"""Runs `baton`, and receives its webhooks, on loopback."""

import os
import queue
import re
import subprocess
import threading
import time
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

BATON = os.environ.get("BATON", Path(__file__).parents[2] / "target/debug/baton")
PATIENCE_SECONDS = 15

# Nothing listens here, so a request for a real service goes nowhere.
NOWHERE = "http://127.0.0.1:9"
ENVIRONMENT = {
    "AWS_ACCESS_KEY_ID": "test",
    "AWS_SECRET_ACCESS_KEY": "test",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ENDPOINT_URL": NOWHERE,
    "TWILIO_ACCOUNT_SID": "AC00000000000000000000000000000000",
    "TWILIO_AUTH_TOKEN": "simulator",
    "TWILIO_API_BASE_URL": NOWHERE,
}


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def start_baton(tmp_path):
    """Runs `baton` for the rest of the test. Returns the first match of `ready` in its output."""
    processes = []

    def start(*arguments, ready, environment=None):
        log = tmp_path / f"baton-{len(processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [BATON, *arguments],
                cwd=tmp_path,
                env=ENVIRONMENT | (environment or {}),
                stdout=output,
                stderr=output,
            )
        processes.append(process)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (match := re.search(ready, log.read_text())):
            if process.poll() is not None or time.monotonic() > deadline:
                pytest.fail(f"baton {arguments[0]} did not start:\n{log.read_text()}")
            time.sleep(0.02)
        return match

    yield start
    for process in processes:
        process.kill()
        process.wait()


@dataclass
class Post:
    url: str
    headers: Message
    body: bytes

    @property
    def form(self):
        return dict(parse_qsl(self.body.decode(), keep_blank_values=True))


class Receiver(ThreadingHTTPServer):
    """Keeps every POST, and answers it with 204."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            self.server.posts.put(Post(self.server.url + self.path, self.headers, body))
            self.send_response(204)
            self.end_headers()

    def __init__(self):
        super().__init__(("127.0.0.1", 0), self.Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.posts = queue.Queue()

    def next(self):
        return self.posts.get(timeout=PATIENCE_SECONDS)


@pytest.fixture
def receiver():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
