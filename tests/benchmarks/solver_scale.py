"""The default solver on generated lines of 2,000 tasks: quality and memory."""

import resource

import talbcore

LINES = {
    "type I": {},
    "type II": {"mated_stations": 100},
    "type II, 100 restrictions": {"mated_stations": 100, "restrictions": 100},
    "type II, 3 models": {"mated_stations": 100, "models": 3},
}


def line(name):
    return talbcore.generate(2000, seed=1, order_strength=0.3, **LINES[name])


def quality(name):
    problem = line(name)
    result = talbcore.solve(problem, "auto", seed=1, time_limit=30)
    value = result.stations if problem.type == "I" else result.cycle_time
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{name}: first line after {result.trace[0].seconds:.2f} s; "
        f"{value / result.lower_bound - 1:.2%} over the bound after {result.seconds:.2f} s; "
        f"peak memory so far {megabytes:.0f} MB",
        flush=True,
    )


def main():
    talbcore.solve(talbcore.example(), "auto", max_evaluations=100)  # Compiles.
    for name in LINES:
        quality(name)


if __name__ == "__main__":
    main()
