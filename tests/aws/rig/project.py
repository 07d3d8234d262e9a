"""A copy of the project with debug binaries, kept away from what `make deploy` ships."""

import json
import shutil
import subprocess
import sys

import lambdas

from rig import ROOT, TOOLS, local


class Project:
    def __init__(self, folder):
        self.folder = folder
        for name in ("template.yaml", "samconfig.toml"):
            shutil.copy(ROOT / name, folder)
        self.baton = self.copy_binary("baton", folder / "bin/baton")
        self.functions = {
            function: self.copy_binary(package, folder / lambdas.bootstrap(function))
            for function, package in lambdas.PACKAGES.items()
        }

    @staticmethod
    def copy_binary(name, destination):
        """Stripped, which makes packaging it several times faster."""
        destination.parent.mkdir(parents=True)
        subprocess.run(["strip", "-o", destination, ROOT / "target/debug" / name], check=True)
        return destination

    def run(self, command, aws_url, **variables):
        env = local.environment(self.folder, aws_url, **variables)
        env["PATH"] = f"{self.baton.parent}:{TOOLS / 'sam/bin'}:{env['PATH']}"
        return subprocess.run(
            command, cwd=self.folder, env=env, input="", capture_output=True, text=True, timeout=180
        )

    def deploy(self, aws_url, settings, parameters, stage="staging", **variables):
        """Runs the script behind `make deploy`."""
        command = [sys.executable, ROOT / "scripts/deploy.py", "--stage", stage, "--no-build", settings]
        command += [f"--parameter={name}={value}" for name, value in parameters.items()]
        return self.run(command, aws_url, **variables)


def output_of(result):
    assert result.returncode == 0, f"{result.args} failed:\n{result.stdout}\n{result.stderr}"
    return result.stdout


def json_lines(lines):
    """Baton's own log lines, without the platform's."""
    return [json.loads(line) for line in lines if line.startswith("{")]
