"""What the benchmarks share: stand-ins on loopback, and ways to run and measure a process."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
BASELINES = ROOT / "tests/bench/baselines"
SETTINGS = ROOT / "tests/bench/baton.toml"
# No single wait is longer than this many seconds, unless it says so.
PATIENCE = 30


@dataclass
class Bench:
    binaries: Path
    folder: Path
    is_trial: bool

    def size(self, full, trial):
        return trial if self.is_trial else full
