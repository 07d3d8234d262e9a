"""Phones, played through `baton simulator`."""

import base64
import re
from dataclasses import dataclass

from rig.local import eventually, fetch_json

# As in baton.toml.
LINE, HURRIED_LINE, ASSISTED_LINE = "+12025550199", "+12025550198", "+12025550197"
PRIMARY, SECONDARY = "+12025550101", "+12025550102"


def code_of(alert):
    return re.match(r"#(\d{3,})", alert["body"])[1]


@dataclass
class Simulator:
    url: str

    def messages(self):
        return fetch_json(f"{self.url}/api/messages")["items"]

    def connect(self, line, webhook):
        fetch_json(f"{self.url}/api/lines/{line}", "PUT", {"webhook": webhook})


@dataclass
class Phone:
    simulator: Simulator
    number: str

    def text(self, body, to=LINE, picture=None):
        media = (
            [{"content_type": "image/png", "base64": base64.b64encode(picture).decode()}] if picture else []
        )
        text = {"from": self.number, "to": to, "body": body, "media": media}
        fetch_json(f"{self.simulator.url}/api/messages", "POST", text)

    def behave(self, **behaviour):
        fetch_json(f"{self.simulator.url}/api/phones/{self.number}", "PUT", {"behaviour": behaviour})

    def inbox(self, words=""):
        return [it for it in self.simulator.messages() if it["to"] == self.number and words in it["body"]]

    def receives(self, words):
        return eventually(lambda: self.inbox(words), f"{self.number} to be sent {words!r}")[0]
