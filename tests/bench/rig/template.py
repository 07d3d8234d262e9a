"""What `template.yaml` says that bears on cost and limits."""

import re
from pathlib import PurePath

import yaml

from . import ROOT

# Lambda gives a function one whole processor at this many megabytes.
WHOLE_PROCESSOR = 1769


class Loader(yaml.SafeLoader):
    """Reads CloudFormation's tags as nothing."""


Loader.add_multi_constructor("!", lambda *_: None)
TEMPLATE = yaml.load((ROOT / "template.yaml").read_text(), Loader)


def resources(kind):
    return [it.get("Properties", {}) for it in TEMPLATE["Resources"].values() if it["Type"] == kind]


def functions():
    declared = resources("AWS::Serverless::Function")
    return {PurePath(it["CodeUri"]).name: TEMPLATE["Globals"]["Function"] | it for it in declared}


def function(name):
    """One that the template does not declare gets the template's defaults."""
    return functions().get(name, TEMPLATE["Globals"]["Function"])


def processor_share(name):
    return min(1, function(name)["MemorySize"] / WHOLE_PROCESSOR)


def queue_triggers():
    events = [event for it in functions().values() for event in it.get("Events", {}).values()]
    return [event["Properties"] for event in events if event["Type"] == "SQS"]


def minutes_between_runs(name):
    for event in function(name).get("Events", {}).values():
        if rate := re.search(r"rate\((\d+) minute", str(event)):
            return int(rate[1])
    return 1
