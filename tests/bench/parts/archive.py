"""Reading a phone's own messages: speed beside Python, memory on a huge file, and a long history."""

import json
import sys
import time
from datetime import date, datetime, timedelta
from statistics import median

from rig import BASELINES, archives
from rig.processes import run, run_for_peak
from rig.report import at_least, at_most, plain, targets


def measure(bench):
    return [targets(*xml_speed(bench), *xml_memory(bench), *chat_history(bench))]


def race(bench, commands, rounds):
    """Takes turns, and returns each command's median seconds and its output."""
    outputs = [bench.folder / f"{index}.out" for index in range(len(commands))]
    runs = [[run(*pair) for pair in zip(commands, outputs, strict=True)] for _ in range(rounds)]
    return [median(column) for column in zip(*runs, strict=True)], [path.read_bytes() for path in outputs]


def messages_in(output):
    messages = map(json.loads, output.splitlines())
    return [
        (datetime.fromisoformat(it["time"]), it["direction"], it["address"], it["body"]) for it in messages
    ]


def xml_speed(bench):
    path, count = bench.folder / "texts.xml", bench.size(200_000, 2000)
    archives.write_xml(path, count - count // 200, [20_000] * (count // 200))
    commands = [
        [bench.binaries / "baton", "archive", "export", path],
        [sys.executable, BASELINES / "export_xml.py", path],
    ]
    (ours, python), outputs = race(bench, commands, bench.size(3, 1))
    for our_line, their_line in zip(*map(messages_in, outputs), strict=True):
        assert our_line == their_line, f"the exports differ: {our_line} and {their_line}"
    return [
        plain(f"Export of {count:,} messages ({path.stat().st_size / 1e6:.0f} MB), Baton", ours, "{} s"),
        plain("The same with `iterparse`", python, "{} s"),
        at_least("`iterparse` ÷ Baton", python / ours, 5, "{}×"),
    ]


def xml_memory(bench):
    path, output = bench.folder / "huge.xml", bench.folder / "huge.out"
    texts, photos, largest = bench.size((100_000, 1470, 500_000_000), (1000, 10, 5_000_000))
    archives.write_xml(path, texts, [1_000_000] * (photos // 2) + [largest] + [1_000_000] * (photos // 2))
    size = f"{path.stat().st_size / 1e9:.1f} GB with a {largest / 1e6:.0f} MB attachment"
    seconds, peak = run_for_peak([bench.binaries / "baton", "archive", "export", path], output)
    path.unlink()
    assert output.read_bytes().count(b"\n") == texts + photos + 1, "the export left messages out"
    return [plain(f"Export of {size}", seconds, "{} s"), at_most("Its peak memory", peak, 100, "{} MB")]


def chat_history(bench):
    counts, now = bench.size((50_000, 500_000), (3000, 30_000)), int(time.time())
    options, commands = ["--since", str(date.today() - timedelta(days=7)), "--format", "json"], []
    for count in counts:
        path = bench.folder / f"chat-{count}.db"
        archives.write_chat_db(path, count, now)
        commands.append([bench.binaries / "baton", "archive", "digest", path, *options])
    (short, long), outputs = race(bench, commands, bench.size(7, 1))
    threads = [[thread["address"] for thread in json.loads(output)["threads"]] for output in outputs]
    assert threads[0] and threads[0] == threads[1], "the same week gave different digests"
    return [
        plain(f"A week's digest from a `chat.db` of {counts[0]:,} messages", short * 1000, "{} ms"),
        plain(f"The same week, of {counts[1]:,} messages", long * 1000, "{} ms"),
        at_most("Time with 10 times the history", long / short, 2, "{}×"),
    ]
