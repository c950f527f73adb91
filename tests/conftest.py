import os
import subprocess
import sys

import pytest


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a one-module plugin visible through its entry point, to this process and to `talb`."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def add(package, source):
        module = package.replace("-", "_")
        (site / f"{module}.py").write_text(source)
        info = site / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[talb]\n{package} = {module}\n")
        monkeypatch.syspath_prepend(site)
        sys.modules.pop(module, None)

    return add


@pytest.fixture
def talb_process(tmp_path):
    """Runs the real command in a scratch folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "talbcore", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)

    return run
