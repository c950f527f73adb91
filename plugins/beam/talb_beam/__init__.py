"""Beam search over mated stations, an annealer on the line itself, and the default portfolio."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 4

_BEYOND_RULES = "added_time", "setups", "caps", "overload", "choices", "shorter_tasks"


@attrs.frozen
class BeamSearch:
    """Beam search over mated stations, from both ends of the line. It also proves bounds."""

    name: ClassVar[str] = "beam"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("overload",)

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._portfolio.runner import Runner
        from talb_beam._portfolio.shares import Method

        Runner(search, search, [Method.BEAM], helpers=()).run(threads=1)


@attrs.frozen
class Relocation:
    """Simulated annealing that moves tasks between the stations of a whole line. It proves nothing.

    With `polish` it works only on the last goal, and ends once that stops improving.
    """

    name: ClassVar[str] = "relocate"
    builds_lines: ClassVar[bool] = True
    obeys_rules: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = _BEYOND_RULES

    polish: bool = False

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._annealer.worker import polish
        from talb_beam._portfolio.runner import Runner
        from talb_beam._portfolio.shares import Method

        if self.polish:
            polish(search)
        else:
            methods = [Method.LOCAL, Method.GOALS]
            Runner(search, search, methods, helpers=()).run(threads=1)


@attrs.frozen
class Portfolio:
    """Beam search and annealing on every core, with turns for other methods.

    All share one line and bound, and effort flows to whichever is gaining. `helpers` names the
    other methods. By default those are `cpsat` and `exhaustive`, if they are installed.
    """

    name: ClassVar[str] = "auto"
    builds_lines: ClassVar[bool] = True
    obeys_rules: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = _BEYOND_RULES
    finds_fronts: ClassVar[bool] = True
    preference: ClassVar[int] = 100
    libraries: ClassVar[tuple[str, ...]] = (
        "ortools",
        "talb-exact",
        "talb-exhaustive",
        "talb-tradeoffs",
    )
    leveller: ClassVar[str] = "talb-beam/relocate:polish=true"
    levelling_effort: ClassVar[int] = 20_000

    helpers: tuple[str, ...] | None = None

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._portfolio.helpers import decode_first_line, run_exhaustive
        from talb_beam._portfolio.relaxation import with_relaxed
        from talb_beam._portfolio.rota import begin_with_rota
        from talb_beam._portfolio.runner import Runner
        from talb_beam._portfolio.shares import Method
        from talb_beam._setups.worker import suits

        if any(name in (self.name, f"talb-beam/{self.name}") for name in self.helpers or ()):
            raise talbcore.InputError("auto cannot be its own helper")
        if search.problem.front:
            # The runs are short, and the beam search, which knows no caps, would use them up.
            driver = talbcore.registry().create(
                "algorithm", "talb-tradeoffs/epsilon", method=self, capped=Relocation()
            )
            search.delegate(driver, workers=search.workers)
            return
        problem, methods = search.problem, [Method.BEAM, Method.LOCAL, Method.GOALS]
        helpers = self.helpers
        if helpers is None:
            run_exhaustive(search)
        if suits(problem):
            # By default, cpsat would spend a core on the problem without its set-ups.
            methods, helpers = [Method.BEAM, Method.SETUPS, Method.GOALS], helpers or ()
        else:
            begin_with_rota(search)
            decode_first_line(search)
        forbids = any(talbcore.offers(rule, "allows") for rule in problem.rules)
        if (forbids or problem.options) and problem.minimise is None and problem.max_moves is None:
            methods.append(Method.GENOMES)

        def work(relaxed: talbcore.Search) -> None:
            Runner(search, relaxed, methods, helpers).run(search.workers)

        with_relaxed(search, work)


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [Portfolio, BeamSearch, Relocation]
