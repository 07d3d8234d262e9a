"""The digest function, on a day with 10,000 cases."""

import re
import time

from rig import cases, template
from rig.prices import SECONDS_WAITED_OTHERWISE
from rig.report import at_most, plain, targets
from rig.runtime import SCHEDULE
from rig.stack import Stack

RECORD_ID = re.compile(r"((?:case_|msg_|SM)[0-9a-f]{24})[0-9a-f]{8}")
LIST_SHARDS = 8
# How many items Baton reads side by side.
READS_AT_ONCE = 25


def measure(bench):
    count = bench.size(10_000, 300)
    with Stack(bench) as stack:
        stack.invoke("digest", SCHEDULE)
        stack.state.edit("digest_covered", lambda item: item["data"]["M"].update(date={"S": "2000-01-01"}))
        cases.close(stack, cases.open_and_take(stack, 0))
        clone(stack.state, count - 1)
        stack.calls.clear()
        with stack.start_baton("digest") as function:
            function.invoke(SCHEDULE, patience=120)
            seconds, cpu, peak = (
                time.perf_counter() - function.started,
                function.cpu_seconds(),
                function.peak_megabytes(),
            )
        (email,) = (row.json for row in stack.state.rows.values() if row.kind == "email")
        assert f"{count} new" in email, "the digest does not count every case"
    limits = template.function("digest")
    waiting = len(stack.calls) / READS_AT_ONCE * SECONDS_WAITED_OTHERWISE
    on_lambda = cpu / template.processor_share("digest") + waiting
    return [
        targets(
            at_most(f"Peak memory, {count:,} cases", peak, 128, "{} MB"),
            at_most("Time, on loopback", seconds, limits["Timeout"], "{} s"),
            plain("CPU time", cpu, "{} s"),
            plain("Requests to AWS", len(stack.calls)),
            at_most(
                f"Time worked out for Lambda at {limits['MemorySize']} MB",
                on_lambda,
                limits["Timeout"],
                "{} s",
            ),
        )
    ]


def clone(table, count):
    """Copies the one case with all its history and messages, under new ids and across the list's shards."""
    kinds = ("case", "history", "inbound", "outbound")
    originals = [(key, row) for key, row in table.rows.items() if row.kind in kinds]
    for place, ((pk, sk), row) in enumerate(originals):
        pk, item = (RECORD_ID.sub(r"\1<n>", text) for text in (pk, row.json))
        list_pk, list_sk = row.places["list"]
        for index in range(count):
            tag = f"{index:08x}"
            new_pk, new_sk = f"{list_pk[:-1]}{index % LIST_SHARDS}", f"{list_sk[:18]}{place:08x}{tag}"
            text = item.replace("<n>", tag).replace(list_pk, new_pk).replace(list_sk, new_sk)
            table.set(
                (pk.replace("<n>", tag), sk), row._replace(json=text, places={"list": (new_pk, new_sk)})
            )
