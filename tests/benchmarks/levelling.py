"""Smoothness of type-I lines without levelling, by default, and with `--then smoothness`.

    python tests/benchmarks/levelling.py P65_381 P205_1699 P205_2454

The names are those of public instances. Levelling must leave the stations as they are.
"""

import argparse

from solver_cases import SHARED

import talbcore


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["P65_381", "P205_1699", "P205_2454"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    settings = {"seed": options.seed, "time_limit": options.seconds, "workers": options.workers}
    print("| instance | stations | not levelled | default | smoothness as a goal |")
    print("| --- " * 5 + "|")
    for name in options.names:
        problem = talbcore.read(SHARED / "benchmarks" / "type1" / f"{name}.txt")
        results = [
            talbcore.solve(problem, level=False, **settings),
            talbcore.solve(problem, **settings),
            talbcore.solve(talbcore.amend(problem, then=["smoothness"]), **settings),
        ]
        (size,) = {f"{result.stations} ({result.mated_stations})" for result in results}
        figures = (
            f"{talbcore.metrics(problem, result.solution).smoothness:.1f} in {result.seconds:.1f} s"
            for result in results
        )
        print("", name, size, *figures, "", sep=" | ", flush=True)


if __name__ == "__main__":
    main()
