"""How soon `baton serve` moves on from a failed alert, and how many texts it can take in."""

import time
from statistics import median, quantiles

from rig import load, processes
from rig.carrier import PRIMARY, SECONDARY, customer, text
from rig.report import at_least, at_most, plain, targets
from rig.server import Serve


def measure(bench):
    waits = failovers(bench, bench.size(500, 10))
    rounds, count = bench.size((3, 5000), (1, 200))
    ours, bare = [], []
    for index in range(rounds):
        with Serve(bench, bench.folder / f"load-{index}") as baton:
            ours.append((*load.post_texts(baton.port, count), baton.carrier.sent.qsize() / count))
        port = processes.free_port()
        command = [bench.binaries / "bare_route", bench.folder / f"bare-{index}.db", f"127.0.0.1:{port}"]
        with processes.Process(command, processes.environment(), bench.folder / "bare.log"):
            bare.append(load.post_texts(port, count))
    our_rate, bare_rate = median(run[0] for run in ours), median(run[0] for run in bare)
    return [
        targets(
            plain("Failed receipt to next alert, median", median(waits), "{} ms"),
            at_most(
                "Failed receipt to next alert, p99",
                quantiles(waits, n=100, method="inclusive")[98],
                100,
                "{} ms",
            ),
            plain("Texts accepted per second, Baton", our_rate),
            plain("Texts accepted per second, bare route", bare_rate),
            at_least("Baton ÷ bare route", our_rate / bare_rate, 0.5, "{}×"),
            plain("Texts already alerted when the load ended", 100 * median(run[2] for run in ours), "{}%"),
            plain(
                "Load generator's use of one core, at most", 100 * max(run[1] for run in ours + bare), "{}%"
            ),
        )
    ]


def failovers(bench, count):
    waits = []
    with Serve(bench, bench.folder / "failover") as baton:
        for index in range(count):
            baton.post(text(customer(index)))
            first = baton.carrier.next_to(PRIMARY)
            baton.post(first.receipt("sent"))
            failure = first.receipt("undelivered", ErrorCode="30005")
            started = time.perf_counter()
            baton.post(failure)
            second = baton.carrier.next_to(SECONDARY)
            assert second.code == first.code
            waits.append((second.at - started) * 1000)
            baton.post(second.receipt("delivered"))
    return waits
