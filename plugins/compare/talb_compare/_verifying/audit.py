"""Goes through a whole store: its instances, its experiments, and then each run."""

import contextlib
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs
from rich.console import Console
from rich.progress import track

import talbcore
from talb_compare._planning.experiment import COMPONENTS, SWITCHES, whole_number
from talb_compare._planning.identity import digest, instance_key, run_seed
from talb_compare._planning.loose_code import pickled
from talb_compare._planning.plan import Plan, RunKey
from talb_compare._planning.planner import conditions, facts
from talb_compare._running.repeats import Essence, difference, is_same, shown
from talb_compare._running.runner import Execution
from talb_compare._running.supervisor import Job, run_locally
from talb_compare._storing.store import FAILED, Outcome, Store, open_store
from talb_compare._verifying import labels, one_run, references, rounding
from talbcore import InputError, PluginError, Problem, TalbError, counted, problem_from_json

FORMAT = 1
_Item = TypeVar("_Item")
_NO_INSTANCE = "the store lacks their instances, which talb keeps only since release 0.3"
_FAILED = "they are stored as failed, which only doing them again can confirm"
_MOST_NAMED = 5


def verify(path: Path, rerun: int | str, execution: Execution) -> dict[str, Any]:
    """What `talb verify --json` prints."""
    if rerun != "all":
        whole_number('rerun, unless it is "all",', rerun, 0)
    with open_store(path, read_only=True) as store:
        audit = _Audit(store, execution)
        audit.check_runs()
        audit.repeat(None if rerun == "all" else int(rerun))
        return audit.to_json()


class _Audit:
    """One check of a store. Nothing is trusted: what cannot be read is a finding, not an error."""

    def __init__(self, store: Store, execution: Execution) -> None:
        self._store, self._execution = store, execution
        self._runs = store.run_keys()
        self._findings: list[dict[str, Any]] = []
        self._differing: set[RunKey] = set()
        self._unchecked: dict[RunKey, str] = {}
        self._repeated: set[RunKey] = set()
        self._unlisted = set(self._runs)
        """The stored runs that no experiment plans."""
        self._without_line: set[RunKey] = set()
        self._notes: list[str] = []
        self._names: dict[str, str] = {}
        """Of instances and methods, by key."""
        self._methods = store.descriptions("methods")
        self._problems: dict[str, Problem] = {}
        self._obstacles: dict[str, str] = {}
        """Why an instance's runs cannot be checked."""
        plans = list(self._plans())
        for key in store.problem_keys():
            self._restore(key)
        for key, description in self._methods.items():
            if digest(description) != key:
                self._find(f"method {self._name(key)}", "its description was altered")
        for plan in plans:
            with self._reading(f"experiment {plan.name}"):
                self._check_plan(plan)
                self._check_names(plan)
                self._check_references(plan)

    def _name(self, key: str) -> str:
        return self._names.get(key, key)

    def _find(self, subject: str | RunKey, cause: str) -> None:
        about: dict[str, Any] = {}
        if isinstance(subject, RunKey):
            self._differing.add(subject)
            about = {"instance": self._name(subject.instance), "method": self._name(subject.method)}
            about["seed"] = subject.seed
            subject = "{method} on {instance}, seed {seed}".format(**about)
        self._findings.append({"subject": subject, "cause": cause} | about)

    @contextlib.contextmanager
    def _reading(self, subject: str | RunKey) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = error if isinstance(error, TalbError) else f"{type(error).__name__}: {error}"
            self._find(subject, f"it is damaged ({cause})")

    def _plans(self) -> Iterator[Plan]:
        for name in reversed(self._store.experiments()):  # so that the latest names win
            with self._reading(f"experiment {name}"):
                plan = self._store.plan(name)
                self._names |= {one.key: one.name for one in plan.instances}
                self._names |= {key: one.label for one in plan.methods for key in one.keys if key}
                yield plan

    def _restore(self, key: str) -> None:
        subject = f"instance {self._name(key)}"
        self._obstacles[key] = f"{subject} is not the one that they were run on"
        with self._reading(subject):
            try:
                problem = problem_from_json(self._store.problem(key))
            except PluginError as error:
                self._obstacles[key] = str(error)
                return
            self._names.setdefault(key, problem.name)
            if instance_key(problem) != key:
                self._find(subject, "it was altered: its content no longer matches its key")
                return
            try:
                talbcore.amend(problem)  # It prepares each rule and goal.
                self._problems[key] = problem
            except TalbError as error:  # as when a rule reads a file of its own
                self._obstacles[key] = f"{subject} cannot be set up here: {error}"

    def _check_plan(self, plan: Plan) -> None:
        for instance in plan.instances:
            subject = f"experiment {plan.name}, instance {instance.name}"
            seeds = [run_seed(plan.seed, instance.key, at) for at in range(len(instance.seeds))]
            if instance.seeds != seeds:
                self._find(subject, f"its seeds do not follow from the base seed {plan.seed}")
            problem = self._problems.get(instance.key)
            for name, value in facts(problem).items() if problem else ():
                if not is_same(told := getattr(instance, name), value):
                    self._find(subject, f"it gives {name} {shown(told)}, but has {shown(value)}")
            if problem and instance.conditions not in _possible_conditions(problem):
                self._find(
                    subject, "its caps, overload or set-up times are not those that it lists"
                )
        stored = set(self._runs)
        for *_, key in plan.runs():
            self._unlisted.discard(key)
            if key not in stored:
                self._unchecked[key] = f"experiment {plan.name} plans them, but they are not stored"

    def _check_names(self, plan: Plan) -> None:
        for name, own in labels.misnamed_instances(plan, self._problems):
            self._find(f"experiment {plan.name}, instance {name}", f"it is the instance {own}")
        for method in plan.methods:
            for cause in labels.against_descriptions(plan, method, self._methods):
                self._find(f"experiment {plan.name}, method {method.label}", cause)
        for text in labels.own_labels(plan, self._methods):
            self._notes.append(f"in experiment {plan.name}, {text}")

    def _check_references(self, plan: Plan) -> None:
        subject = f"experiment {plan.name}"
        for name, cause in references.faults(self._store, plan):
            self._find(f"{subject}, instance {name}", cause)
        if count := sum(one.given is not None for one in plan.instances):
            given = f"the reference values of {counted(count, 'instance')} are the author's own"
            self._notes.append(f"in {subject}, {given}, which runs can refute but not confirm")

    def check_runs(self) -> None:
        claims = defaultdict(list)
        for key in self._with_bar(self._runs, len(self._runs), "Checking"):
            with self._reading(key):
                outcome = self._store.outcome(key)
                causes = list(one_run.against_itself(key, outcome, self._methods[key.method]))
                if problem := self._problems.get(key.instance):
                    causes += one_run.against_problem(problem, outcome)
                else:
                    self._unchecked[key] = self._obstacles.get(key.instance, _NO_INSTANCE)
                if outcome.status == FAILED:
                    self._unchecked.setdefault(key, _FAILED)
                elif not outcome.stations:
                    self._without_line.add(key)
                for cause in causes:
                    self._find(key, cause)
                if problem and not causes:
                    claims[key.instance].append((_score(problem, outcome), outcome.status, key))
        for runs in claims.values():
            self._check_claims(runs)

    def _check_claims(self, runs: list[tuple[tuple[float, ...], str, RunKey]]) -> None:
        """Look for a line that refutes another run's proof, since proofs cannot be checked."""
        best, _, holder = min(runs)
        for score, status, key in runs:
            if status in ("optimal", "infeasible") and score > best:
                whose = f"{self._name(holder.method)} with seed {holder.seed}"
                self._find(key, f"its status is {status}, but the line of {whose} refutes that")

    def repeat(self, count: int | None) -> None:
        """Do some runs again, drawn afresh each time so that an author cannot know which."""
        runs = [key for key in self._runs if key.budget.startswith("max_evaluations=")]
        jobs = {}
        for key in random.sample(runs, len(runs))[:count]:
            if key.instance in self._problems:
                with self._reading(key):
                    try:
                        jobs[key] = self._job(key)
                    except PluginError as error:
                        self._unchecked[key] = f"they cannot be done again: {error}"
        # In order, so that a worker keeps the problem that it has set up.
        outcomes = run_locally(iter(sorted(jobs.items())), self._execution.workers)
        with contextlib.closing(outcomes):
            for key, new in self._with_bar(outcomes, len(jobs), "Repeating"):
                self._repeated.add(key)
                self._unchecked.pop(key, None)
                with self._reading(key):
                    old = rounding.as_repeated(self._store.outcome(key), new)
                    if cause := difference(Essence.of(old), Essence.of(new)):
                        self._find(key, cause)

    def _job(self, key: RunKey) -> Job:
        described = self._methods[key.method]
        parts = {kind: _component(kind, described) for kind in COMPONENTS if described[kind]}
        return Job(
            problem=pickled(attrs.evolve(self._problems[key.instance]), ()),
            method=pickled(talbcore.Method(**parts), ()),
            seed=key.seed,
            switches={name: bool(described.get(name)) for name in SWITCHES},
            limit=key.limit,
            patience=self._execution.patience,
        )

    def _with_bar(self, items: Iterable[_Item], total: int, title: str) -> Iterable[_Item]:
        console = Console(stderr=True)
        if self._execution.quiet or not (console.is_terminal or console.is_jupyter):
            return items
        return track(items, f"{title} {total:,} runs", total, console=console, transient=True)

    def to_json(self) -> dict[str, Any]:
        unchecked = {key: why for key, why in self._unchecked.items() if key not in self._differing}
        reasons = Counter(unchecked.values())
        return {
            "format": FORMAT,
            "verified": not (self._findings or unchecked),
            "runs": len(self._runs),
            "agree": len(set(self._runs) - self._differing - unchecked.keys()),
            "differ": len(self._differing),
            "unchecked": len(unchecked),
            "repeated": len(self._repeated),
            "unlisted": len(self._unlisted),
            "findings": self._findings,
            "reasons": [{"reason": why, "runs": count} for why, count in reasons.items()],
            "notes": [*self._notes, *self._notes_on_runs()],
        }

    def _notes_on_runs(self) -> Iterator[str]:
        """What an honest store can hold too, but a reviewer should know."""
        for keys, text in (
            (self._unlisted, "no experiment lists {}, and so no report shows them"),
            (self._without_line - self._repeated, "there is no line to check in {}"),
        ):
            counts = Counter(self._method_name(key.method) for key in keys)
            named = [f"{count:,} of {name}" for name, count in counts.most_common(_MOST_NAMED)]
            if len(counts) > _MOST_NAMED:
                named.append("others")
            if keys:
                yield text.format(f"{counted(len(keys), 'run')} ({'; '.join(named)})")

    def _method_name(self, key: str) -> str:
        with contextlib.suppress(Exception):  # A description that is damaged has its finding.
            return self._names.get(key) or labels.title(self._methods[key])
        return key


def _possible_conditions(problem: Problem) -> list[list[str]]:
    """Release 0.2 knew the cap on moves, and did not list it."""
    return [list(conditions(each)) for each in (problem, attrs.evolve(problem, max_moves=None))]


def _score(problem: Problem, outcome: Outcome) -> tuple[float, ...]:
    """By the first goal, in which a line that is called optimal cannot be beaten."""
    if not (outcome.result and outcome.stations):
        return (float("inf"),)
    if problem.minimise:
        return (round(outcome.result["goals"][problem.minimise.name], 6),)
    names = ("mated_stations", "stations") if problem.type == "I" else ("cycle_time",)
    return tuple(getattr(outcome, name) for name in names)


def _component(kind: str, described: dict[str, Any]) -> Any:
    name, registry = described[kind], talbcore.registry()
    if kind in described["code"]:
        raise PluginError(f"the {kind} {name} was the author's own code, in no package")
    packages = [package for package in described["versions"] if package != "talbcore"]
    for package in (*packages, "talbcore"):
        with contextlib.suppress(InputError):
            entry = registry.entry(kind, f"{package}/{name}")
            break
    else:
        raise PluginError(f"the {kind} {name} is not installed; it had {', '.join(packages)}")
    try:
        return registry.create(kind, entry.component, **described["parameters"][kind])
    except InputError as error:
        raise PluginError(f"in {entry.package} {entry.version}, {error}") from None
