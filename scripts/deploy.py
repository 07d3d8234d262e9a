"""Checks the settings, builds, deploys one stage, and stores its settings and credentials.

Run it from the folder of template.yaml, with `baton`, `sam` and `cargo-lambda` on the path.
`make deploy` does so.
"""

import argparse
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

import lambdas


def read_stage(name: str) -> dict[str, Any]:
    config = tomllib.loads(Path("samconfig.toml").read_text(encoding="utf-8"))
    stages = {key: value["deploy"]["parameters"] for key, value in config.items() if key != "version"}
    if name not in stages:
        sys.exit(f"samconfig.toml has no stage `{name}`; it has {', '.join(stages)}")
    return dict(stages[name])


def deploy(arguments: argparse.Namespace) -> None:
    stage = read_stage(arguments.stage)
    subprocess.run(["baton", "config", "check", *arguments.settings], check=True)
    if not arguments.no_build:
        lambdas.build(arguments.architecture)

    # Parameters on SAM's command line replace all of those in its file, so they are merged here.
    overrides = [
        *stage.get("parameter_overrides", []),
        *arguments.parameter,
        f"Architecture={lambdas.built_architecture()}",
    ]
    sam = ["sam", "deploy", "--template-file", "template.yaml", "--config-env", arguments.stage]
    subprocess.run([*sam, "--no-progressbar", "--parameter-overrides", *overrides], check=True)
    push = ["baton", "config", "push", *arguments.settings, "--stack", stage["stack_name"]]
    subprocess.run(push, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="+", metavar="FILE", help="one for each organization")
    parser.add_argument("--stage", required=True, help="a section of samconfig.toml")
    parser.add_argument("--architecture", choices=lambdas.ARCHITECTURES, default="x86_64")
    parser.add_argument("--no-build", action="store_true", help="deploy what is in target/lambda")
    parser.add_argument(
        "--parameter", action="append", default=[], metavar="NAME=VALUE", help="set a template parameter"
    )
    try:
        deploy(parser.parse_args())
    except subprocess.CalledProcessError as error:
        sys.exit(f"stopped, because `{' '.join(error.cmd[:3])}` failed")


if __name__ == "__main__":
    main()
