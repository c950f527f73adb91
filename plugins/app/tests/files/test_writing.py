"""Output paths, and writes that fail."""

import attrs
import pytest

import talbcore
from talb_app._files.writing import JsonWriter, check_outputs


@pytest.fixture(scope="module")
def result():
    return talbcore.solve(talbcore.example(), "hill-climb", seed=1, max_evaluations=10)


def test_bad_outputs_are_all_found_beforehand(tmp_path):
    (instance := tmp_path / "line.csv").write_text("tasks")
    (tmp_path / "alias.csv").hardlink_to(instance)
    (tmp_path / "folder.json").mkdir()
    causes = {
        "line.csv": "input",
        "alias.csv": "input",
        "folder.json": "folder",
        "gone/plan.json": "no folder",
        "plan.doc": "suffix",
        "x" * 300 + ".json": "cannot be written",
        "folder.json/../good.json": "twice",
    }
    with pytest.raises(talbcore.InputError) as caught:
        check_outputs([tmp_path / name for name in ("good.json", *causes)], [instance])
    for fault, cause in zip(caught.value.faults, causes.values(), strict=True):
        assert cause in fault.cause
    assert len(list(tmp_path.iterdir())) == 3


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fill_the_disk(self, result, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(JsonWriter, "write", fill_the_disk)
    with pytest.raises(talbcore.InputError, match="No space left"):
        talbcore.write(result, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_only_json_is_written_without_a_line(result, tmp_path):
    nothing = attrs.evolve(result, solution=None, status="unknown")
    talbcore.write(nothing, tmp_path / "plan.json")
    with pytest.raises(talbcore.InputError, match="no line"):
        talbcore.write(nothing, tmp_path / "plan.csv")
    with pytest.raises(talbcore.InputError, match="no line"):
        talbcore.read_solution(tmp_path / "plan.json", nothing.problem)
