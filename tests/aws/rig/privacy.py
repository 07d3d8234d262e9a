"""What must never be logged."""

import re

# Shorter texts, such as `OK`, could turn up by chance.
SHORTEST_BODY = 8


def leaks(log, messages):
    """The messages' words and whole numbers that are in `log`."""
    bodies = {line for it in messages for line in it["body"].splitlines() if len(line) >= SHORTEST_BODY}
    numbers = {re.sub(r"\D", "", it[end])[-10:] for it in messages for end in ("from", "to")}
    written = {f"({it[:3]}) {it[3:6]}-{it[6:]}" for it in numbers}
    return {private for private in bodies | numbers | written if private in log}
