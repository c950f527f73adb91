"""Pins and locks together."""

import talbcore


def test_a_pinned_task_with_a_successor_may_lie_far_beyond_the_last_lock():
    tasks = [talbcore.Task(name, 5, "L") for name in "ABCD"]
    problem = talbcore.Problem(tasks, [("C", "D")], cycle_time=10)
    rows = [(name, number, "L") for number, name in enumerate("ABCD", 1)]
    problem = talbcore.amend(problem, current=rows, lock="1L", pin=["C"])
    assert talbcore.check(problem, talbcore.current_line(problem)) == []
