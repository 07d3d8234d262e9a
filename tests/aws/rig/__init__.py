"""The emulators, and Baton running on them."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
TOOLS = ROOT / "target/tools"
REGION = "us-east-1"
ACCOUNT = "000000000000"
