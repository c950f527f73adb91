"""The sections of tagged text that list workers or robots."""

import pytest

import talbcore

TEXT = """<number of tasks>
2
<number of mated-station>
1
<type of the robots>
2
<limit of the robots>
1 2
2 1
<task times>
1 4 100000
2 5 3
<precedence relations>
<end>
"""
WORKERS = "<type of the robots>\n2\n<limit of the robots>\n1 2\n2 1", "<number of workers>\n2"


@pytest.fixture
def tagged(tmp_path):
    def read(*changes, **options):
        text = TEXT
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / "line.txt").write_text(text)
        return talbcore.read(path, **options)

    return read


def test_robots_and_workers(tagged):
    options = [(o.name, o.limit, o.times) for o in tagged().options]
    assert options == [("1", 2, ((4,), (5,))), ("2", 1, (None, (3,)))]
    problem = tagged(WORKERS, ("mated-station", "stations"), one_sided=True)
    assert ([o.limit for o in problem.options], problem.mated_stations) == ([1, 1], 1)
    assert [o.name for o in tagged(absent="2").options] == ["1"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("2 5 3", "2 5"), r"line 12: task 2: there are 1 time\(s\) for 2 worker"),
        (("1 4 ", "1 100000 "), "line 11: nobody who is present can do task 1"),
        (("2 1\n", "3 1\n"), "line 9: .* there is no type 3"),
        (("2 1\n", "1 1\n"), "line 9: .* two different limits"),
        (("2 1\n", "2\n"), "line 9: .* a type and a count"),
        (("robots>\n2", "robots>\nsome"), "line 6: <type of the robots>"),
        (("<type of the robots>\n2\n", ""), "needs <type of the robots>"),
        (("<end>", "<number of workers>\n2\n<end>"), "keep one"),
        (("<end>", "<number of models>\n2\n<end>"), "line of one model"),
        (("mated-station", "stations"), "Add --one-sided"),
    ],
)
def test_bad_sections(tagged, change, message):
    with pytest.raises(talbcore.InputError, match=message):
        tagged(change)


@pytest.mark.parametrize(("name", "best"), [("robots/P12_3_1", 4), ("one-sided/roszieg-1", 20)])
def test_public_cases(benchmarks, needed, outside_check, name, best):
    path = needed(benchmarks.parent / "staff" / f"{name}.txt")
    problem = talbcore.read(path, one_sided="one-sided" in name)
    result = talbcore.solve(problem, "cpsat", seed=1, max_evaluations=100_000)
    assert (result.status, result.cycle_time) == ("optimal", best)
    outside_check(path, result)
