import subprocess

import pytest
from rig import ROOT

pytestmark = pytest.mark.cargo

HEAVY = {"reqwest", "askama", "phonenumber", "cedar-policy", "argon2", "jsonwebtoken", "zxcvbn"}


def dependencies(package):
    command = ["cargo", "tree", "--locked", "--package", package, "--edges", "normal", "--prefix", "none"]
    tree = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {line.split()[0] for line in tree.splitlines() if line}


@pytest.mark.parametrize("package", ["baton-webhook", "baton-status"])
def test_the_functions_that_twilio_calls_stay_small(package):
    assert dependencies(package) & HEAVY == set()


def test_a_heavy_dependency_would_be_seen():
    assert dependencies("baton-cli") >= HEAVY
