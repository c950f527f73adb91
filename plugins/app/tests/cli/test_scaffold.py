"""Each kind of new plugin builds, installs, passes its own tests and runs by its entry point."""

import json
import os
import shlex
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from talb_app._cli.scaffold import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_new_plugin(kind, tmp_path, talb_process):
    assert talb_process("new-plugin", "my-idea", "--kind", kind).returncode == 0
    project, site = tmp_path / "talb-my-idea", tmp_path / "site"
    (wheel,) = WheelBuilder(str(project)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site)
    installed = os.environ | {"PYTHONPATH": str(site)}

    readme = (project / "README.md").read_text().splitlines()
    command = next(shlex.split(line) for line in readme if line.startswith("talb demo"))
    done = talb_process(
        *command[1:], "--max-evaluations", 200, "--seed", 1, "--json", env=installed
    )
    assert done.returncode == 0, done.stderr
    assert "my-idea" in json.dumps(json.loads(done.stdout)["method"])

    tests = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", project / "tests"]
    done = subprocess.run(tests, env=installed, cwd=site, capture_output=True, text=True)
    assert "2 passed" in done.stdout, done.stdout
    assert "not empty" in talb_process("new-plugin", "my-idea").stderr
