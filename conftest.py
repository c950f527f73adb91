"""Fixtures for the core's tests and the plugins'."""

import json
import os
import subprocess
import sys
from pathlib import Path

import hypothesis
import pytest

SHARED = Path(os.environ.get("TALB_SHARED", Path(__file__).resolve().parent.parent / "shared"))

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances, which the project does not carry."""
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("the benchmark instances are absent; TALB_SHARED names their parent folder")
    return SHARED / "benchmarks"


@pytest.fixture
def outside_check(tmp_path):
    """Asserts that the checker that comes with the benchmarks accepts a result."""
    tool = SHARED / "tools" / "check_solution.py"
    if not tool.is_file():
        pytest.skip("the outside checker is absent; TALB_SHARED names the folder with tools/")

    def run(instance, result):
        solution = tmp_path / "solution.json"
        solution.write_text(json.dumps(result.to_json()))
        command = [sys.executable, "-S", tool, instance, solution]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.stdout.strip() == "valid", f"{instance}: {done.stdout}{done.stderr}"

    return run
