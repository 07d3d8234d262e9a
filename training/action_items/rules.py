"""Applies the texting rules, exactly as rules.rs does."""

from dataclasses import dataclass

from lexicon import DETECTOR, word_class
from text import opens_clause


@dataclass(frozen=True)
class Rule:
    longest: int
    anchored: bool
    slots: tuple[frozenset[str], ...]

    def matches(self, tokens: list[str], start: int) -> bool:
        return (
            len(tokens) <= self.longest
            and start + len(self.slots) <= len(tokens)
            and (not self.anchored or opens_clause(tokens, start))
            and all(
                token in slot or word_class(token) in slot
                for slot, token in zip(self.slots, tokens[start:], strict=False)
            )
        )


def read(kind: str) -> list[Rule]:
    rules = []
    for line in (DETECTOR / "rules.tsv").read_text(encoding="utf-8").splitlines():
        if line.startswith(f"{kind}\t"):
            _, longest, pattern = line.split("\t")
            slots = tuple(frozenset(slot.split("|")) for slot in pattern.removeprefix("^ ").split(" "))
            rules.append(Rule(int(longest), pattern.startswith("^ "), slots))
    return rules


QUIET = read("quiet")
ASK = read("ask")


def without_pleasantries(tokens: list[str]) -> list[str]:
    """Replaces each quiet phrase, and any question marks right after it, with a comma."""
    tokens = list(tokens)
    start = 0
    while start < len(tokens):
        if rule := next((rule for rule in QUIET if rule.matches(tokens, start)), None):
            end = start + len(rule.slots)
            while tokens[end : end + 1] == ["?"]:
                end += 1
            tokens[start:end] = [","]
        start += 1
    return tokens


def asks(tokens: list[str]) -> bool:
    return any(rule.matches(tokens, start) for rule in ASK for start in range(len(tokens)))
