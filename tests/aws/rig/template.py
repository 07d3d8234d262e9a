"""template.yaml, as CloudFormation sees it."""

import graphlib
import re

import boto3
from samtranslator.parser.parser import Parser
from samtranslator.translator.translator import Translator
from samtranslator.yaml_helper import yaml_parse

from rig import REGION, ROOT


def read():
    return yaml_parse((ROOT / "template.yaml").read_text())


def of_type(template, kind):
    return {name: it for name, it in template["Resources"].items() if it["Type"] == kind}


def transformed(template):
    """With SAM's resources expanded into plain ones."""
    for function in of_type(template, "AWS::Serverless::Function").values():
        function["Properties"]["CodeUri"] = "s3://example/code.zip"
    session = boto3.Session(region_name=REGION)
    return Translator({}, Parser(), boto_session=session).translate(template, {})


def mentioned(node):
    """Every name that `node` refers to."""
    if isinstance(node, list):
        return set().union(*map(mentioned, node))
    if not isinstance(node, dict):
        return set()
    names = mentioned(list(node.values()))
    for key, value in node.items():
        values = value if isinstance(value, list) else [value]
        if key in ("Ref", "Fn::GetAtt"):
            names.add(values[0].split(".")[0])
        elif key == "Fn::Sub":
            names.update(re.findall(r"\$\{(\w+)[.}]", values[0]))
        elif key == "DependsOn":
            names.update(values)
    return names


def cycle(template):
    """Resources that wait for each other, if there are any."""
    graph = {name: mentioned(resource) for name, resource in template["Resources"].items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()
