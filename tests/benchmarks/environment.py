"""Steps a second of the Gymnasium environment, by CPU time, in random legal episodes.

python tests/benchmarks/environment.py SHARED

SHARED holds the public instances in benchmarks/. The time includes asking for the mask, drawing the
action, each reset, and timing and checking each finished line.
"""

import random
import sys
import time
from pathlib import Path
from statistics import median

import gymnasium

import talbcore


def through_gymnasium(problem):
    env = gymnasium.make("talb_gym:talb/Line-v0", problem=problem)
    masks = env.unwrapped.action_masks

    def episode():
        env.reset()
        steps, is_over = 0, False
        while not is_over:
            _, _, is_over, _, info = env.step(random.choice(masks().nonzero()[0]))
            steps += 1
        assert info["solution"]
        return steps

    return episode


def builder_alone(problem):
    empty = talbcore.LineBuilder(problem)

    def episode():
        builder = empty.copy()
        while not builder.is_over:
            builder.take(random.choice(builder.legal.nonzero()[0]))
        assert builder.solution()
        return len(builder.steps)

    return episode


def rate(episode):
    started = time.process_time()
    return sum(episode() for _ in range(20)) / (time.process_time() - started)


if __name__ == "__main__":
    random.seed(1)
    first = talbcore.read(Path(sys.argv[1], "benchmarks/type1/P205_1133.txt"))
    for problem in (first, first.with_goal(mated_stations=11)):
        for way in (through_gymnasium, builder_alone):
            episode = way(problem)
            episode()  # Loads the kernels.
            rates = [rate(episode) for _ in range(9)]
            span = f"{min(rates):,.0f} to {max(rates):,.0f}"
            print(f"type {problem.type}, {way.__name__}: median {median(rates):,.0f} ({span})")
