"""Whether `baton serve` slows down or swells as closed cases pile up."""

import json
import os
import sqlite3
import time
from contextlib import ExitStack, closing
from statistics import median

from rig import cases
from rig.carrier import PRIMARY, customer, text
from rig.report import at_most, number, table, targets
from rig.server import Serve

HISTORY_MICROSECONDS = 80 * 86400 * 10**6
CLONE = """
    WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < :count),
    times AS (SELECT n, :began + n * :step AS at FROM numbers),
    clones AS (
        SELECT n, at, printf('%012x%020x', at / 1000, n) AS id,
            printf('%08x%024x', n * 4294967296 / :count, n) AS sid
        FROM times
    )
    INSERT INTO items (tbl, pk, sk, kind, format, version, expires_at, list_pk, list_sk, data)
    SELECT :tbl, replace(replace(replace(:pk, :case, id), :alert, id), :text, sid), :sk, :kind, :format,
        :version, :expires_at - (:count - n) * :step / 1000000,
        rtrim(:list_pk, '0123456789') || (n % 8), printf('%018d%016x', at, n + (:place << 32)),
        replace(replace(replace(:data, :case, id), :alert, id), :text, sid)
    FROM clones
"""


def measure(bench):
    sizes, count = bench.size(((100_000, 1_000_000), 1000), ((1000, 10_000), 10))
    folders = [bench.folder / str(size) for size in sizes]
    gigabytes = [fill(bench, folder, size) for folder, size in zip(folders, sizes, strict=True)]
    with ExitStack() as running:
        waits = {running.enter_context(Serve(bench, folder)): [] for folder in folders}
        for index in range(1, count + 1):
            for baton in waits:
                hook, started = text(customer(index)), time.perf_counter()
                baton.post(hook)
                waits[baton].append((cases.deliver(baton, PRIMARY).at - started) * 1000)
        small, large = [
            (median(waits[it]), it.cpu_seconds() * 1000 / count, it.peak_megabytes()) for it in waits
        ]
    header = (
        "Stored cases",
        "Database (GB)",
        "Text to alert, median (ms)",
        "CPU per text (ms)",
        "Peak memory (MB)",
    )
    rows = zip(sizes, gigabytes, (small, large), strict=True)
    return [
        table(header, [map(number, (size, on_disk, *figures)) for size, on_disk, figures in rows]),
        targets(
            at_most("Time per text, with 10 times the cases", large[0] / small[0], 1.2, "{}×"),
            at_most("Peak memory, with 10 times the cases", large[2] / small[2], 1.2, "{}×"),
        ),
    ]


def fill(bench, folder, count):
    """Closes one real case, then clones its record, first history entry, text and alert."""
    with Serve(bench, folder) as baton:
        cases.close(baton, cases.open_and_take(baton, 0))
    path = folder / "baton.db"
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        first = "SELECT * FROM items WHERE kind = ? ORDER BY list_sk LIMIT 1"
        rows = [
            dict(database.execute(first, [kind]).fetchone())
            for kind in ("case", "history", "outbound", "inbound")
        ]
        assert json.loads(rows[0]["data"])["state"]["is"] == "closed"
        names = {"case": rows[0]["pk"][-32:], "alert": rows[2]["pk"][-32:], "text": rows[3]["pk"][-32:]}
        spread = {
            "began": time.time_ns() // 1000 - HISTORY_MICROSECONDS,
            "step": HISTORY_MICROSECONDS // count,
        }
        database.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000"
        )
        for place, row in enumerate(rows):
            database.execute(CLONE, row | names | spread | {"count": count, "place": place})
        database.commit()
        database.execute("PRAGMA journal_mode = WAL")
    # Otherwise the server's first checkpoint would wait for all of this to reach the disk.
    with path.open("rb") as file:
        os.fsync(file)
    return path.stat().st_size / 1e9
