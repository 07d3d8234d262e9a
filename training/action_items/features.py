"""Names what the linear model sees in a sentence, exactly as features.rs does."""

import math
from itertools import combinations

from lexicon import CLASSES, word_class
from text import MARKS, opens_clause

CUES = (frozenset(CLASSES.values()) - {"DET", "PREP"}) | {"you", "your", "i", "we", "please", "?", "!"}


def features(tokens: list[str]) -> set[str]:
    words = ["^", *tokens, "."]
    classes = [word_class(word) for word in words]
    found = {f"#{min(len(tokens) // 5, 8)}"}
    for index, word in enumerate(tokens):
        kind = classes[index + 1]
        found |= {word, kind}
        if index > 0:
            found.add(f"{classes[1]}|{kind}")
        if opens_clause(tokens, index) and kind != "LEAD" and word not in MARKS:
            found |= {f">{word}", f">{kind}", f">{word} {words[index + 2]}", f">{kind} {classes[index + 2]}"}
        if len(word) > 5 and word.isascii():
            found |= {f"{word[:5]}~", f"~{word[-3:]}"}
    for index in range(len(words) - 1):
        for first in (words[index], classes[index]):
            found |= {f"{first} {words[index + 1]}", f"{first} {classes[index + 1]}"}
    for index in range(len(words) - 2):
        found |= {" ".join(words[index : index + 3]), " ".join(classes[index : index + 3])}
    found.update(f"{a}+{b}" for a, b in combinations(sorted(CUES.intersection(classes)), 2))
    return found


def damping(tokens: list[str]) -> float:
    """What the sum of weights is divided by, so that length alone does not decide."""
    return math.sqrt(len(tokens) + 4)
