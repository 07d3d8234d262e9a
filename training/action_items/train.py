"""Trains the action-item detector on Parakweet's training file and reports how well it does.

Writes weights.tsv and parity.tsv beside the Rust detector.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np
from detector import BIAS, Example, Weights, read_examples
from lexicon import DETECTOR
from numpy.typing import NDArray
from scipy.sparse import diags
from scipy.sparse.csgraph import connected_components
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold

YES_SHARE = 1 / 3
KEPT_FEATURES = 11_000
INVERSE_PENALTY = 6.0
NEAR_DUPLICATE = 0.6
WEIGHT_SCALE = 100

Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def fit(examples: list[Example]) -> Weights:
    """Logistic regression on features scaled by their naive Bayes log ratios, pruned and rounded."""
    examples = [example for example in examples if example.sentences]
    labels = labels_of(examples)
    vectorizer = CountVectorizer(analyzer=list, min_df=2)
    present = vectorizer.fit_transform({n for s in e.sentences for n in s.features} for e in examples)
    yes, no = (np.asarray(present[rows].sum(axis=0)).ravel() + 1.0 for rows in (labels, ~labels))
    scale = np.sqrt(np.abs(np.log((yes / yes.sum()) / (no / no.sum()))))
    damping = np.array([np.linalg.norm([s.damping for s in e.sentences]) for e in examples])
    matrix = (diags(1 / damping) @ present @ diags(scale)).tocsr()
    matrix.sort_indices()
    model = LogisticRegression(
        C=INVERSE_PENALTY, solver="liblinear", dual=True, max_iter=1000, random_state=0
    )
    weights = model.fit(matrix, labels).coef_[0] * scale
    kept = np.argsort(-np.abs(weights) * np.sqrt(yes + no), kind="stable")[:KEPT_FEATURES]
    names = vectorizer.get_feature_names_out()
    rounded = {str(names[index]): round(weights[index] * WEIGHT_SCALE) for index in kept}
    return {BIAS: round(model.intercept_[0] * WEIGHT_SCALE)} | {n: w for n, w in rounded.items() if w}


def labels_of(examples: list[Example]) -> Flags:
    labels: Flags = np.array([example.label for example in examples])
    return labels


def folds(examples: list[Example], count: int) -> Iterator[tuple[list[Example], Indices]]:
    """The examples to train on and the indices to test on, with near-duplicates on one side."""
    vectors = TfidfVectorizer().fit_transform(example.text for example in examples)
    _, groups = connected_components(vectors @ vectors.T > NEAR_DUPLICATE)
    splitter = StratifiedGroupKFold(count, shuffle=True, random_state=0)
    for training, test in splitter.split(vectors, labels_of(examples), groups):
        yield [examples[index] for index in training], test


def quality(labels: Flags, found: Flags, yes_share: float) -> tuple[float, float, float]:
    """Precision, recall and F1 on a mix in which `yes_share` of the examples are Yes."""
    recall = float(found[labels].mean())
    hits = yes_share * recall
    flagged = hits + (1 - yes_share) * float(found[~labels].mean())
    return hits / flagged if flagged else 0.0, recall, 2 * hits / (flagged + yes_share)


def train(examples: list[Example]) -> Weights:
    """Fits, then moves the bias to the threshold that cross-validation on `examples` finds best."""
    margins = np.zeros(len(examples))
    for training, test in folds(examples, 5):
        weights = fit(training)
        margins[test] = [examples[index].margin(weights) for index in test]
    labels = labels_of(examples)
    thresholds = range(-2 * WEIGHT_SCALE, 2 * WEIGHT_SCALE, 2)
    scores = [quality(labels, margins > threshold, YES_SHARE)[2] for threshold in thresholds]
    # The middle of the best stretch is steadier than the single best point.
    best = int(np.convolve(scores, np.ones(25), mode="same").argmax())
    weights = fit(examples)
    weights[BIAS] -= thresholds[best]
    return weights


def report(title: str, labels: Flags, found: Flags, yes_share: float) -> None:
    precision, recall, f1 = quality(labels, found, yes_share)
    print(f"{title} ({len(labels)}): precision {precision:.3f}, recall {recall:.3f}, F1 {f1:.3f}")


def cross_validate(examples: list[Example]) -> None:
    """Scores each fold with weights and a threshold that come from the other folds alone."""
    found = np.zeros(len(examples), dtype=bool)
    unruled = found.copy()
    for training, test in folds(examples, 10):
        weights = train(training)
        found[test] = [examples[index].margin(weights) > 0 for index in test]
        unruled[test] = [examples[index].margin(weights, rules=False) > 0 for index in test]
    report("Email, cross-validated, one third Yes", labels_of(examples), found, YES_SHARE)
    report("The same without the ask rules", labels_of(examples), unruled, YES_SHARE)


def check_dispatch_texts(weights: Weights) -> None:
    """Scores both halves, and writes each text's verdict and sentence scores for the Rust tests."""
    halves = (DETECTOR / "dispatch_texts.tsv").read_text(encoding="utf-8").split("# held out\n")
    parity = []
    for title, half in zip(("tuning", "held out"), halves, strict=False):
        examples = read_examples(half.split("\n"))
        labels = labels_of(examples)
        found = np.array([example.margin(weights) > 0 for example in examples])
        report(f"Dispatch texts, {title}", labels, found, float(labels.mean()))
        for example, verdict in zip(examples, found, strict=True):
            scores = [f"{sentence.score(weights):.6f}" for sentence in example.sentences]
            parity.append("\t".join(["Yes" if verdict else "No", *scores]))
    write("parity.tsv", parity)


def write(name: str, lines: list[str]) -> None:
    (DETECTOR / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="Parakweet's training file: Yes or No, a tab, a sentence")
    examples = read_examples(parser.parse_args().data.read_text(encoding="utf-8").split("\n"))
    if not examples:
        parser.error("no line starts with Yes or No and a tab")
    cross_validate(examples)
    weights = train(examples)
    write("weights.tsv", [f"{name}\t{weight}" for name, weight in sorted(weights.items())])
    check_dispatch_texts(weights)


if __name__ == "__main__":
    main()
