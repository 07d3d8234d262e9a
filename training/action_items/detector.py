"""The whole pipeline from a text to a verdict, exactly as mod.rs and model.rs run it."""

from dataclasses import dataclass

from features import damping, features
from rules import asks, without_pleasantries
from text import MARKS, sentences, tokens

BIAS = "(bias)"
Weights = dict[str, int]


@dataclass(frozen=True)
class Sentence:
    features: set[str]
    damping: float
    ruled: bool

    def score(self, weights: Weights) -> float:
        return sum(weights.get(name, 0) for name in self.features) / self.damping + weights[BIAS]


@dataclass(frozen=True)
class Example:
    label: bool
    text: str
    sentences: list[Sentence]

    def margin(self, weights: Weights, rules: bool = True) -> float:
        """Above zero when any sentence is an action item."""
        if rules and any(sentence.ruled for sentence in self.sentences):
            return float("inf")
        return max((sentence.score(weights) for sentence in self.sentences), default=float("-inf"))


def read_examples(lines: list[str]) -> list[Example]:
    rows = (line.split("\t", 1) for line in lines if line.startswith(("Yes\t", "No\t")))
    return [Example(label == "Yes", text, analyse(text)) for label, text in rows]


def analyse(text: str) -> list[Sentence]:
    kept = (without_pleasantries(tokens(sentence)) for sentence in sentences(text))
    return [Sentence(features(each), damping(each), asks(each)) for each in kept if set(each) - MARKS]
