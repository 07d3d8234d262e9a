"""Runs the benchmarks, and prints each figure beside its target. See docs/performance.md."""

import argparse
import sys
import tempfile
import time
import traceback
from pathlib import Path

from parts import archive, cost, digest, scale, serve, webhook
from rig import ROOT, Bench, report

PARTS = {part.__name__.split(".")[-1]: part for part in (webhook, serve, scale, cost, digest, archive)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--record", action="store_true", help="write the figures to docs/performance.md")
    parser.add_argument("--trial", action="store_true", help="tiny counts, to try the harness")
    parser.add_argument("--profile", choices=["release", "debug"], default="release")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}; there are {', '.join(PARTS)}")
    if arguments.record and (arguments.trial or arguments.profile != "release"):
        parser.error("only a full run of release binaries can be recorded")

    failed = []
    for name in arguments.parts or PARTS:
        started = time.monotonic()
        print(f"\n## {name}\n", flush=True)
        try:
            # Not the system's temporary folder, which may be in memory, where a sync is free.
            with tempfile.TemporaryDirectory(prefix="bench-", dir=ROOT / "target") as folder:
                bench = Bench(ROOT / "target" / arguments.profile, Path(folder), arguments.trial)
                tables = "\n\n".join(PARTS[name].measure(bench))
        except Exception:
            traceback.print_exc()
            failed.append(name)
            continue
        print(f"{tables}\n\n({time.monotonic() - started:.0f} s)", flush=True)
        if arguments.record:
            report.record(name, tables)
    if failed:
        sys.exit(f"could not measure: {', '.join(failed)}")


if __name__ == "__main__":
    main()
