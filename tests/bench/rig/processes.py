"""Starts processes that can reach only the stand-ins, and reads their use of the machine (Linux)."""

import os
import re
import socket
import subprocess
import time
from pathlib import Path

from . import PATIENCE
from .carrier import ACCOUNT, TOKEN

NOWHERE = "http://127.0.0.1:9"


def environment(**variables):
    """Nothing but the path is inherited, so no real credential or proxy can be used."""
    return {
        "PATH": os.environ["PATH"],
        "LANG": "C.UTF-8",
        "AWS_ACCESS_KEY_ID": "bench",
        "AWS_SECRET_ACCESS_KEY": "bench",
        "AWS_REGION": "us-east-1",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": NOWHERE,
        "TWILIO_API_BASE_URL": NOWHERE,
        "TWILIO_ACCOUNT_SID": ACCOUNT,
        "TWILIO_AUTH_TOKEN": TOKEN,
        **{name: str(value) for name, value in variables.items()},
    }


class Process:
    """Runs until the end of its `with` block. Everything that it prints goes to `log`."""

    def __init__(self, command, variables, log):
        self.log = log
        with log.open("wb") as output:
            self.started = time.perf_counter()
            self.child = subprocess.Popen(
                command, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )

    def __enter__(self):
        return self

    def __exit__(self, error_type, *_):
        self.child.kill()
        self.child.wait()
        if error_type:
            print(f"{self.child.args[0]} last said:\n{self.log.read_text()[-1500:]}")

    def cpu_seconds(self):
        """User and system time of all threads. The clock's id is what clock_getcpuclockid(3) gives."""
        return time.clock_gettime(~self.child.pid << 3 | 2)

    def peak_megabytes(self):
        status = Path(f"/proc/{self.child.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def run(command, output, variables=None):
    """Runs a command to its end, and returns the seconds that it took."""
    with output.open("wb") as file:
        started = time.perf_counter()
        # Reading a pipe to its end notices the exit at once, whereas a timed wait polls.
        done = subprocess.run(
            command, env=variables or environment(), stdout=file, stderr=subprocess.PIPE, timeout=120
        )
        seconds = time.perf_counter() - started
    if done.returncode:
        raise RuntimeError(f"{command} failed: {done.stderr.decode()[-1500:]}")
    return seconds


def run_for_peak(command, output):
    """Returns seconds and peak megabytes. Without GNU time, the peak would include this process's."""
    peak = output.with_suffix(".peak")
    seconds = run(["time", "--format=%M", f"--output={peak}", *command], output)
    return seconds, int(peak.read_text()) * 1024 / 1e6


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def connect_when_listening(port):
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return socket.create_connection(("127.0.0.1", port), PATIENCE)
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.01)
