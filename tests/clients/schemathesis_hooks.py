"""Steers generated requests to real records, and keeps them from doing harm.

Schemathesis loads this in its own process. It names no route, so new ones are covered too.
"""

import os
import re
import zlib
from urllib.parse import quote

import requests
import schemathesis

URL, KEY, RECEIVER = (os.environ[f"FUZZ_{name}"] for name in ("URL", "KEY", "RECEIVER"))
OWN_KEY_ID = KEY.split("_")[1]
NAMES_A_PLACE = re.compile(r"url|uri|host|server|endpoint|issuer", re.IGNORECASE)
TIME = ["2026-01-31T15:00:00Z"]
REAL = {
    "action": ["read", "write", "manage"],
    "arrival_at": TIME,
    "at": TIME,
    "chain": ["dispatch"],
    "channel_id": ["sms"],
    "direction": ["in", "out"],
    "email": ["member@example.com"],
    "object": ["channel:sms"],
    "operator": ["primary", "secondary"],
    "phone": ["+12025550150", "+12025550151"],
    "relation": ["viewer", "editor"],
    "resource": ["case", "channel:sms"],
    "role": ["admin", "member"],
    "scheduled_at": TIME,
    "scope": ["read", "write"],
    "status": ["dispatched", "in_progress", "completed"],
    "subject": ["group:drivers#member"],
    "to_identifier": ["+12025550150", "+12025550151"],
}


def tamed(value, name, draw):
    """With every URL on loopback and, if `draw` is a number, real values in the fields that have some."""
    if isinstance(value, dict):
        return {key: tamed(it, f"{name}.{key}", draw) for key, it in value.items()}
    if isinstance(value, list):
        return [tamed(it, name, draw) for it in value]
    if not isinstance(value, str):
        return value
    if NAMES_A_PLACE.search(name) or re.search(r"https?:|://", value, re.IGNORECASE):
        return RECEIVER
    real = REAL.get(name.rpartition(".")[2])
    return real[draw % len(real)] if real and draw is not None else value


def name_real_records(case, draw):
    """Fills each parameter of the path from the list at the path before it."""
    path = ""
    for before, name in re.findall(r"([^{]*)\{(\w+)\}", case.operation.path):
        path += before
        listed = requests.get(URL + path.rstrip("/"), headers={"X-API-Key": KEY}, timeout=10)
        items = listed.json().get("items") if listed.ok else None
        if not items:
            return
        item = items[draw % len(items)]
        case.path_parameters[name] = quote(str(item.get(name, item.get("id"))), safe="")
        path += case.path_parameters[name]


@schemathesis.hook
def before_call(context, case, kwargs):
    # One request in four keeps its made-up ids and values.
    draw, rest = divmod(zlib.crc32(ascii([case.path_parameters, case.query, case.body]).encode()), 4)
    if rest and case.path_parameters:
        name_real_records(case, draw)
    if isinstance(case.body, dict | list):
        case.body = tamed(case.body, "", draw if rest else None)
    if isinstance(case.query, dict):
        case.query = tamed(case.query, "", draw if rest else None)
        if str(case.query.get("wait")).lstrip("+").isdigit():
            case.query["wait"] = 0
    for name, value in (case.path_parameters or {}).items():
        if OWN_KEY_ID in str(value):
            case.path_parameters[name] = "another"


@schemathesis.hook
def after_call(context, case, response):
    if 200 <= response.status_code < 300:
        with open("succeeded.txt", "a") as succeeded:
            print(case.operation.label, file=succeeded)
