"""The disk cache never runs other code than the source, and never stops a run."""

import os
import resource
import subprocess
import sys

import pytest

MAIN = """
import talbcore
from helper import step

@talbcore.struct
class {name}:
    value: int

@talbcore.kernel
def answer(box):
    return step(box.value) + {offset}
"""
HELPER = "import talbcore\n\n@talbcore.kernel\ndef step(x):\n    return x * {factor}\n"
PROGRAM = """
import main
{meanwhile}
box = next(v for v in vars(main).values() if isinstance(v, type))(value=1)
print(main.answer(box), len(main.answer.dispatcher.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Writes two loose modules, and returns the kernel's answer and whether it was cached."""

    def run(name="Box", offset=0, factor=10, meanwhile="", **options):
        for file, text in (("main.py", MAIN), ("helper.py", HELPER)):
            text = text.format(name=name, offset=offset, factor=factor)
            if not (tmp_path / file).exists() or (tmp_path / file).read_text() != text:
                (tmp_path / file).write_text(text)
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM.format(meanwhile=meanwhile)],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
            **options,
        )
        assert done.returncode == 0, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


def test_a_failed_save_is_no_error_and_leaves_no_old_code(run):
    assert [run(), run()] == [(10, 0), (10, 1)]
    limit = (resource.RLIMIT_FSIZE, (4096, 4096))
    assert run(offset=1, preexec_fn=lambda: resource.setrlimit(*limit)) == (11, 0)
    assert run(offset=1) == (11, 0)


def test_empty_crossed_and_outdated_files_are_misses(run, tmp_path):
    run()
    one, other = tmp_path.rglob("*.nbc")
    one.write_bytes(other.read_bytes())
    other.write_bytes(b"")
    assert run() == (10, 0)
    assert run(name="Crate") == (10, 0)


def test_an_edit_elsewhere_or_during_a_run_is_noticed(run):
    run()
    assert run(factor=20) == (20, 0)
    edit = "text = open('main.py').read(); open('main.py', 'w').write(text.replace('+ 0', '+ 5'))"
    assert run(factor=30, meanwhile=edit) == (30, 0)
    assert run(factor=30, offset=5) == (35, 0)
