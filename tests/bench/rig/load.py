"""The load generator. It has a process to itself, and signs every request before the clock starts."""

import selectors
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from . import PATIENCE, carrier, wire
from .processes import connect_when_listening

CONNECTIONS = 32
MOST_SECONDS = 20


def post_texts(port, count):
    """Returns the texts answered per second, and the share of a core that the generator used."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_post_texts, port, count).result()


def _post_texts(port, count):
    requests = [carrier.text(carrier.customer(index)).as_http() for index in range(count)]
    selector = selectors.DefaultSelector()
    connections = [connect_when_listening(port) for _ in range(min(CONNECTIONS, count))]
    started, cpu, answered = time.perf_counter(), time.process_time(), 0
    for connection in connections:
        selector.register(connection, selectors.EVENT_READ, connection.makefile("rb"))
        connection.sendall(requests.pop())
    while answered < count and time.perf_counter() < started + MOST_SECONDS:
        for key, _ in selector.select(PATIENCE):
            answer = wire.read(key.data)
            assert answer and answer.first_line[1] == "200", answer
            answered += 1
            if requests:
                key.fileobj.sendall(requests.pop())
    seconds = time.perf_counter() - started
    return answered / seconds, (time.process_time() - cpu) / seconds
