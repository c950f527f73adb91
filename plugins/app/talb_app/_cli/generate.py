"""`talb generate`."""

from typing import Any

import click

import talbcore
from talb_app._cli.inputs import notice
from talbcore._model.validation import RESTRICTIONS


@click.command(context_settings={"show_default": True})
@click.argument("output")
@click.option("--tasks", type=int, default=100)
@click.option("--order-strength", default=0.5, help="The share of pairs that precedence orders.")
@click.option("--left", default=0.25, help="The share of left-side tasks.")
@click.option("--right", default=0.25, help="The share of right-side tasks.")
@click.option("--models", default=1)
@click.option("--restrictions", default=0, help="Of the five kinds in turn. They can all be met.")
@click.option("--cycle-time", type=int, help="Type I. 500 unless a goal is given.")
@click.option("--mated-stations", type=int, help="Type II.")
@click.option("--seed", type=int, help="Chosen, and reported, if left out.")
def generate(output: str, seed: int | None, **options: Any) -> None:
    """Write a random problem to OUTPUT. Task times run from 1 to 100."""
    from talb_app._files.writing import write_problem
    from talbcore._search.solve import choose_seed

    seed = choose_seed(seed)
    problem = talbcore.generate(seed=seed, **options)
    write_problem(problem, output)
    size = len(problem.tasks)
    strength = problem.arrays.precedes.sum() / max(1, size * (size - 1) // 2)
    restrictions = sum(len(getattr(problem, kind)) for kind in RESTRICTIONS)
    notice(
        f"Wrote {output}: {size} generated tasks, order strength {strength:.3f}, "
        f"{restrictions} restrictions, seed {seed}"
    )
