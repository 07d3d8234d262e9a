"""Builds the Lambda functions into the folders that template.yaml names."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

# Each function's folder under target/lambda, and the package and binary that it runs.
PACKAGES = {
    "webhook": "baton-webhook",
    "status": "baton-status",
    "worker": "baton-worker",
    "api": "baton-api-function",
    "digest": "baton-digest-function",
}
ARCHITECTURES = ["x86_64", "arm64"]
# The `e_machine` field of an ELF header.
ELF_MACHINES = {b"\x3e\x00": "x86_64", b"\xb7\x00": "arm64"}


def bootstrap(function: str) -> Path:
    return Path("target/lambda", function, "bootstrap")


def build(architecture: str) -> None:
    """One build for all, so that the AWS SDK compiles once. Each binary keeps only what it calls."""
    staging = Path("target/cargo-lambda")
    command = ["cargo-lambda", "lambda", "build", "--release", "--locked", "--lambda-dir", str(staging)]
    command.append("--" + architecture.replace("_", "-"))
    for package in PACKAGES.values():
        command += ["--package", package, "--bin", package]
    subprocess.run(command, check=True)
    for function, package in PACKAGES.items():
        bootstrap(function).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(staging / package / "bootstrap", bootstrap(function))


def built_architecture() -> str:
    """What the binaries run on. Lambda would accept any, and then fail at every call."""
    found = set()
    for path in map(bootstrap, PACKAGES):
        if not path.is_file():
            sys.exit(f"{path} is missing; run `make lambdas`")
        with path.open("rb") as binary:
            header = binary.read(20)
        if not header.startswith(b"\x7fELF") or header[18:] not in ELF_MACHINES:
            sys.exit(f"{path} is not a binary that Lambda can run; run `make lambdas`")
        found.add(ELF_MACHINES[header[18:]])
    if len(found) > 1:
        sys.exit("the functions were built for different architectures; run `make lambdas`")
    return found.pop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--architecture", choices=ARCHITECTURES, default="x86_64")
    try:
        build(parser.parse_args().architecture)
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)


if __name__ == "__main__":
    main()
