"""Reads the word lists that the Rust detector also reads."""

from pathlib import Path

DETECTOR = Path(__file__).resolve().parents[2] / "crates/core/src/digest/action_items"


def entries(kind: str) -> list[tuple[str, str]]:
    """Every (entry, name of its list) of one kind."""
    lines = (DETECTOR / "words.tsv").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines)
    return [(entry, row[1]) for row in rows if row[0] == kind for entry in row[2].split(" ")]


SPELLINGS = dict(entries("spell"))
CLASSES = dict(entries("class"))
ABBREVIATIONS = dict(entries("abbreviation"))


def word_class(token: str) -> str:
    """The token's class, or the token itself if it has none."""
    return CLASSES.get(token, token)
