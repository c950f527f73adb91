"""The portfolio: who gets a turn, and what becomes of a method that fails."""

import sys

import pytest

import talbcore

# No bound sees that these three cannot share two mated stations, so `cpsat` is asked why.
CROWDED = talbcore.Problem(
    [talbcore.Task(name, 1) for name in "abc"], apart=["ab", "bc", "ac"], mated_stations=2
)


def crash(*_):
    raise RuntimeError("out of order")


@pytest.mark.parametrize("algorithm", ["auto", "auto:helpers=cpsat"])
@pytest.mark.parametrize("moment", ["import", "run"])
def test_goes_on_without_a_helper_that_fails(monkeypatch, algorithm, moment):
    if moment == "import":
        monkeypatch.setitem(sys.modules, "talb_exact._driver", None)
    else:
        monkeypatch.setattr(talbcore.registry().entry("algorithm", "cpsat").component, "run", crash)
    result = talbcore.solve(CROWDED, algorithm, seed=1, max_evaluations=10_000)
    assert result.status == "infeasible"
    (notice,) = result.notices
    assert notice.startswith("auto goes on without cpsat")
    assert ("out of order" if moment == "run" else "talb_exact._driver") in notice


def test_keeps_its_line_when_a_helper_fails_in_its_turn(monkeypatch):
    monkeypatch.setattr("talb_beam._portfolio._FIRST_TURN", 0)
    monkeypatch.setattr(talbcore.registry().entry("algorithm", "cpsat").component, "run", crash)
    problem = talbcore.generate(12, seed=5, models=3, mated_stations=3)
    result = talbcore.solve(problem, "auto", seed=1, time_limit=600, workers=1)
    assert result.status == "optimal"
    assert len(result.notices) == 1


def test_records_the_version_of_or_tools():
    assert "ortools" in talbcore.compose(CROWDED, "auto").to_json()["versions"]
