"""A result for people to read."""

from rich.table import Table
from rich.text import Text

from talbcore._cli.chart import chart
from talbcore._cli.terminal import console
from talbcore._model.metrics import metrics
from talbcore._model.solution import Solution
from talbcore._search.result import Result
from talbcore._words import counted, printable


def show(result: Result) -> None:
    screen = console()
    if solution := result.solution:
        ascii_only = screen.options.ascii_only
        for row in chart(result.problem, solution, screen.width, ascii_only=ascii_only):
            screen.print(row, no_wrap=True)
        screen.print("", _order_of_work(solution), "")
    summary = Table.grid(padding=(0, 2))
    summary.add_column(style="dim", no_wrap=True)
    summary.add_column(overflow="fold")
    for title, text in _summary(result).items():
        summary.add_row(title, text)
    screen.print(summary)


def _order_of_work(solution: Solution) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", justify="right", no_wrap=True)
    table.add_column(overflow="fold")
    for (number, side), work in solution.by_station().items():
        table.add_row(f"{number} {side}", printable(", ".join(p.task for p in work)))
    return table


def _verdict(result: Result, unit: str) -> Text:
    if result.status == "optimal":
        return Text("optimal (proven)", "bold green")
    if result.status == "infeasible":
        return Text(f"no line exists (proven): {printable(result.reason)}", "bold red")
    if result.solution is None:
        return Text("no valid line was found; one may still exist", "bold red")
    if result.problem.type == "II":
        gap = float(result.solution.cycle_time) / float(result.lower_bound) - 1
        return Text(f"feasible, at most {gap:.2%} above optimal (bound {result.lower_bound}{unit})")
    if result.stations == result.lower_bound:
        return Text("feasible; no fewer stations will do, but a shorter line may exist")
    return Text(f"feasible; an optimal line has {result.lower_bound} stations or more")


def _summary(result: Result) -> dict[str, str | Text]:
    problem, solution = result.problem, result.solution
    unit = f" {printable(problem.unit)}".rstrip()
    size = counted(len(problem.tasks), "task")
    size += f", {problem.model_count} models" * (problem.model_count > 1)
    rows: dict[str, str | Text] = {
        "Problem": f"{printable(problem.name)}, {size}, type {problem.type}".removeprefix(", ")
    }
    if solution:
        balance = metrics(problem, solution)
        mated = counted(solution.mated_stations, "mated station")
        counts = f"{mated}, {counted(solution.stations, 'station')}"
        rows["Line"] = Text(f"{counts}, cycle time {solution.cycle_time}{unit}", "bold")
        rows["Balance"] = (
            f"efficiency {balance.efficiency:.1%}, smoothness {balance.smoothness:.4g}"
        )
        rows["Idle"] = (
            f"{round(balance.waiting, 3):.10g}{unit} waiting, "
            f"{round(balance.end_idle, 3):.10g}{unit} at the end of the cycle"
        )
    rows["Status"] = _verdict(result, unit)
    rows["Method"] = f"{result.method.label}, seed {result.seed}"
    rows["Search"] = f"{counted(result.evaluations, 'evaluation')} in {result.seconds:.2f} s"
    if result.interrupted:
        rows["Search"] = f"{rows['Search']}, interrupted"
    return rows
