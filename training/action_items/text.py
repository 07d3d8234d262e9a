"""Splits a text into sentences and tokens, exactly as text.rs does."""

import re
import string

from lexicon import ABBREVIATIONS, SPELLINGS, word_class

LONGEST_WORD = 24
SPACES = " \t\r\n\u00a0"
MARKS = frozenset("?!,:;$@-")
LOWER = str.maketrans(string.ascii_uppercase + "\u2019", string.ascii_lowercase + "'")
TOKEN = re.compile(r"[a-z0-9'\u00c0-\u024f]+|[?!,:;$@-]")


def sentences(text: str) -> list[str]:
    found = []
    start = 0
    word = 0
    for index, character in enumerate(text):
        if character not in SPACES:
            continue
        if character == "\n" or ends_sentence(text[word:index]):
            found.append(text[start:index])
            start = index
        word = index + 1
    found.append(text[start:])
    return found


def ends_sentence(word: str) -> bool:
    if not word.endswith("."):
        return word.endswith(("?", "!"))
    stem = word[:-1].translate(LOWER)
    initial = len(stem) == 1 and stem in string.ascii_lowercase
    return not (initial or "." in stem or stem in ABBREVIATIONS)


def tokens(sentence: str) -> list[str]:
    """Lower-case words in standard spelling, with `0` for any number, and a few marks."""
    found = []
    for raw in TOKEN.findall(sentence.translate(LOWER).replace("e-mail", "email")):
        word = raw.replace("'", "")
        if spelling := SPELLINGS.get(raw) or SPELLINGS.get(word):
            found.extend(spelling.split(" "))
        elif word:
            found.append("0" if word[0] in string.digits else word[:LONGEST_WORD])
    return found


def opens_clause(tokens: list[str], index: int) -> bool:
    """Whether the token at `index` comes first, or after a pause or a word like "also"."""
    return index == 0 or word_class(tokens[index - 1]) in (",", ":", ";", "-", "LEAD")
