"""What the commands do with their flags."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from rich.console import Console

from talb_compare._common import notice
from talb_compare._planning.experiment import CHOICES, Experiment
from talb_compare._planning.planner import prepare
from talb_compare._planning.reading import experiment_of, read_experiment
from talb_compare._reports.report import Report, check_output, write_file
from talb_compare._running.runner import Execution, preview, run
from talb_compare._storing.store import Store, open_store
from talb_compare._verifying.audit import verify
from talbcore import InputError, counted, printable

# What needs SciPy is imported late, so that a dry run or a refusal does not wait a second for it.
if TYPE_CHECKING:
    from talb_compare._statistics.analysis import Analysis

_NO_LINE, _NOT_VERIFIED, _INTERRUPTED = 1, 1, 130
_FINDINGS_SHOWN = 50


def compare_action(flags: Mapping[str, Any]) -> int:
    """Returns the exit status."""
    store = flags["store"]
    experiment = _experiment(flags)
    _check_outputs(
        flags["output"], [store, *(path for case in experiment.cases for path in case.inputs)]
    )
    prepared, execution = prepare(experiment), Execution.among(flags)
    if flags["dry_run"]:
        for line in preview(prepared, store, execution):
            click.echo(printable(line))
        return 0
    try:
        run(prepared, store, execution)
    except KeyboardInterrupt:
        notice("Interrupted. The finished runs are stored, and the same command resumes.")
        return _INTERRUPTED
    from talb_compare._statistics.analysis import analyse

    analysis = analyse(store, experiment.name, None, None, 1)
    _deliver(analysis, flags, brief=True)
    return 0 if any(done["stations"] for done in analysis.results.runs) else _NO_LINE


def report_action(flags: Mapping[str, Any]) -> None:
    from talb_compare._statistics.analysis import analyse

    path = flags["store"]
    table = [Path(flags["reference"])] if flags["reference"] else []
    _check_outputs(flags["output"], [path, *table])
    if flags["lines"] and flags["at"] < 1:
        raise InputError("--lines cannot go with --at: only each run's last line is stored")
    analysis = analyse(path, flags["experiment"], flags["reference"], flags["blocks"], flags["at"])
    with open_store(path) as store:
        others = [name for name in store.experiments() if name != analysis.plan.name]
    if others and not flags["experiment"]:
        notice(f"This is {analysis.plan.name}. --experiment chooses from: {', '.join(others)}.")
    _deliver(analysis, flags, brief=any(flags[key] for key in ("output", "figures", "lines")))
    if flags["figures"]:
        Report(analysis).write_figures(flags["figures"])
    if flags["lines"]:
        _write_best_lines(analysis, path, flags["lines"])


def verify_action(flags: Mapping[str, Any]) -> int:
    """Returns the exit status."""
    rerun = flags["rerun"] or "0"
    if not re.fullmatch(r"all|[0-9]{1,18}", rerun):
        raise InputError(f"--rerun takes a number of runs or all, not {rerun!r}")
    execution = Execution(workers=flags["workers"], patience=flags["patience"])
    found = verify(flags["store"], rerun if rerun == "all" else int(rerun), execution)
    for text in [json.dumps(found)] if flags["as_json"] else _verdict(found, rerun != "0"):
        click.echo(printable(text))
    return 0 if found["verified"] else _NOT_VERIFIED


def _verdict(found: Mapping[str, Any], with_rerun: bool) -> Iterator[str]:
    findings = found["findings"]
    for finding in findings[:_FINDINGS_SHOWN]:
        yield "Differs: {subject}: {cause}.".format(**finding)
    if len(findings) > _FINDINGS_SHOWN:
        yield f"{len(findings) - _FINDINGS_SHOWN:,} more findings are listed by --json."
    for reason in found["reasons"]:
        yield f"Unchecked: {counted(reason['runs'], 'run')}: {reason['reason'].rstrip('.')}."
    for note in found["notes"]:
        yield f"Note: {note}."
    if found["repeated"]:
        yield f"Done again: {counted(found['repeated'], 'run')}."
    elif with_rerun:
        yield "No run was done again. That takes an evaluation budget, an instance and its plugins."
    else:
        yield "Only --rerun can confirm that the methods found these lines, and by these traces."
    counts = ", ".join(f"{found[key]:,} {key}" for key in ("agree", "differ", "unchecked"))
    verdict = "Verified" if found["verified"] else "Not verified"
    yield f"{verdict}: {counted(found['runs'], 'run')} stored; {counts}."


def _experiment(flags: Mapping[str, Any]) -> Experiment:
    given = {k: v for k, v in flags.items() if v not in (None, ()) and v is not False}
    sources, folder = given.pop("sources"), given.pop("instances", None)
    if not any(source.suffix.lower() == ".toml" for source in sources):
        if folder:
            raise InputError("--instances goes with an experiment file; name instances directly")
        return experiment_of(sources, **given)
    if len(sources) > 1:
        raise InputError("give one experiment file alone; its instances' folder is --instances")
    for key in filter(given.get, (*CHOICES, "as_published")):
        raise InputError(f"--{key.replace('_', '-')} belongs in the experiment file, as {key}")
    return read_experiment(sources[0], folder, given)


def _check_outputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    for path in outputs:
        check_output(path)
        if any(path.resolve() == other.resolve() for other in inputs):
            raise InputError(f"{path}: the report would overwrite the store or an input")


def _deliver(analysis: "Analysis", flags: Mapping[str, Any], *, brief: bool) -> None:
    from talb_compare._reports.formats import show

    for path in flags["output"]:
        Report(analysis).write(path)
    if flags["as_json"]:
        click.echo(json.dumps(Report(analysis).to_json()))
    else:
        console = Console()
        if not console.is_terminal:
            console.width = max(console.width, 120)
        show(console, analysis, brief=brief)


def _write_best_lines(analysis: "Analysis", path: Path, folder: Path) -> None:
    with open_store(path) as store:
        for row, instance in enumerate(analysis.plan.instances):
            name = re.sub(r"[^\w.-]+", "-", instance.name)
            find = _joint_front if instance.front else _best_line
            for ending, line in find(analysis, store, row):
                write_file(folder / f"{name}{ending}.line.json", json.dumps(line).encode())


def _best_line(analysis: "Analysis", store: Store, row: int) -> Iterator[tuple[str, Any]]:
    instance = analysis.plan.instances[row]
    keys = {method.label: method.keys[row] for method in analysis.plan.methods}
    runs = [one for one in analysis.results.runs if one["instance"] == instance.name]
    if lines := [one for one in runs if one["stations"]]:
        best = min(lines, key=itemgetter(*instance.ranking(), "mated_stations", "stations"))
        yield "", store.result(instance.run_key(str(keys[best["method"]]), best["seed"]))


def _joint_front(analysis: "Analysis", store: Store, row: int) -> Iterator[tuple[str, Any]]:
    scale = analysis.results.scales.get(row)
    numbers = {tuple(values): at for at, values in enumerate(scale.joint if scale else (), 1)}
    for at, _, _, key in analysis.plan.runs():
        if at == row and numbers and (result := store.result(key)):
            for point in result["front"]["points"]:
                if number := numbers.pop(tuple(point["values"]), None):
                    yield f".{number}", point["solution"]
