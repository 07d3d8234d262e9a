"""`baton archive export` for SMS Backup & Restore, as one would write it with `iterparse`."""

import json
import sys
from datetime import UTC, datetime
from xml.etree.ElementTree import iterparse


def messages(path):
    elements = iterparse(path, events=("start", "end"))
    _, root = next(elements)
    for event, element in elements:
        if event == "start" or element.tag not in ("sms", "mms"):
            continue
        if element.tag == "sms":
            box, body = element.get("type"), element.get("body")
        else:
            texts = (part.get("text") for part in element.iter("part") if part.get("ct") == "text/plain")
            box, body = element.get("msg_box"), "\n".join(texts)
        if box != "3":
            yield int(element.get("date")), "in" if box == "1" else "out", element.get("address"), body
        root.clear()


def main():
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for date, direction, address, body in sorted(messages(sys.argv[1]), key=lambda message: message[0]):
        time = datetime.fromtimestamp(date / 1000, UTC).isoformat()
        sys.stdout.write(
            encode({"time": time, "direction": direction, "address": address, "body": body}) + "\n"
        )


if __name__ == "__main__":
    main()
