"""`talb template`."""

from pathlib import Path

import attrs
import click

import talbcore
from talbcore import Fault, InputError, Problem, Task

_HELP = (
    ("Heading", "What to write"),
    ("Task", "Any id, once each: 10, A, T1."),
    ("Name", "Optional. It is shown in the picture."),
    ("Time (s)", "The task's time. Change the unit in the heading if you work in minutes."),
    ("Side", "L for left, R for right, E or nothing for either. L+R if both do it together."),
    ("Predecessors", "The tasks that must be finished first, as in 20; 30."),
    ("Fixed station", "Optional. The mated station and the side, as in 2L."),
    ("Same station as", "Optional. Tasks that the same worker must do."),
    ("Not same station as", "Optional. Tasks that another worker must do."),
    ("Not same mated station as", "Optional. Tasks that must be elsewhere along the line."),
    ("Synchronous with", "Optional. The task that starts at the same moment on the other side."),
    ("Not at the same time as", "Optional. Tasks that must not run opposite this one meanwhile."),
    ("Current station", "Optional. Add this column, as in 2L, to rebalance with few moves."),
    ("Further columns", "Optional. Tools, strain and the like, for rules such as --rule limit."),
    ("Several models", "One column of times each, headed Time, model Sedan (s), and so on."),
    ("Their demands", "A last row with Demand under Task, and a figure under each model."),
    ("The sheet Line", "The cycle time; or Mated stations; or Demand and Available time (s)."),
)
_MIXED_HELP = (
    ("Overload", "On the sheet Line: how far a model may overrun the cycle, as in 25%, or any."),
    ("Take rate", "The share of products that get the task, as in 30%. It needs an overload."),
    ("Quantity", "With --column quantity=Quantity, the time is for one piece and is multiplied."),
    ("Crew", "With --column crew=Crew, a 2 is the same as the side L+R."),
    ("Marks", "Or keep one column of times, and put an x under each model that has the task."),
)
_STAFF_HELP = (
    ("Skill", "Optional. The task goes only to someone on the sheet Staff who has this skill."),
    ("A person's name", "Optional, with one model. Their own times; - if they cannot do it."),
    ("The sheet Staff", "Each station gets one of these. Only Name is needed."),
    ("Pace", "On the sheet Staff: a task takes its time divided by this. A blank is 100%."),
    ("Skills", "On the sheet Staff: as in axle, brakes. Or a column of x marks for each skill."),
    ("Count", "On the sheet Staff: how many there are of them, or any. A blank is 1."),
    ("Cost", "On the sheet Staff: any further column can be summed, as with --then staff."),
)
_STAFF = (
    ("Name", "Pace", "Skills", "Count", "Current station", "Cost"),
    ("Ana", "", "axle, brakes", "", "1L", 31),
    ("Ben", "80%", "brakes", "", "2R", 24),
    ("Cem", "", "electrics", "", "2L", 30),
    ("Temp", "80%", "", "any", "", 20),
    ("Robot", "125%", "axle", 2, "", 55),
)


def example(mixed: bool) -> Problem:
    """An invented line that uses each kind of restriction once."""
    rows = [
        ("10", "Set frame on carrier", (25, 25), "E", ""),
        ("20", "Mount front axle", (40, 44), "E", "10"),
        ("30", "Fit battery tray", (22, 30), "L", "10"),
        ("40", "Fit fuel tank", (45, 45), "R", "10"),
        ("50", "Route brake lines", (28, 28), "E", "20"),
        ("60", "Lift cab, left", (30, 30), "L", "30 50"),
        ("70", "Lift cab, right", (30, 30), "R", "40 50"),
        ("80", "Connect harness", (35, 42), "E", "60 70"),
        ("90", "Fit left wheels", (32, 32), "L", "50"),
        ("100", "Fit right wheels", (32, 32), "R", "50"),
        ("110", "Fill fuel", (20, 20), "R", "40"),
        ("120", "Connect battery", (15, 15), "L", "80"),
        ("130", "Test lights", (18, 24), "E", "120"),
        ("140", "Inspect", (24, 24), "E", "90 100 110 130"),
    ]
    return Problem(
        [Task(task, times[: 1 + mixed], side, name) for task, name, times, side, _ in rows],
        [(before, row[0]) for row in rows for before in row[-1].split()],
        cycle_time=135 if mixed else 125,
        fixed=[("10", 1, "L")],
        together=[("120", "130")],
        separate=[("80", "140")],
        apart=[("110", "120")],
        synchronous=[("60", "70")],
        models=("Standard", "Long") if mixed else (),
        demands=(200, 80) if mixed else (),
        unit="s",
    )


def with_options(problem: Problem) -> Problem:
    """The example with a task for two, an optional task, and the columns that a flag would use."""
    hitch = Task("150", (26, 26), "E", "Fit tow hitch", rates=("0.3",))
    tasks = [attrs.evolve(task, crew=2) if task.id == "20" else task for task in problem.tasks]
    tasks = [attrs.evolve(t, data={"Quantity": 1, "Crew": t.crew}) for t in (*tasks, hitch)]
    return attrs.evolve(problem, tasks=tasks, precedence=[*problem.precedence, ("10", "150")])


def with_skills(problem: Problem) -> Problem:
    """The example with the columns that its staff would use."""
    skills = {"20": "axle", "50": "brakes", "80": "electrics", "120": "electrics"}
    own_times = {"40": 42, "60": "-", "70": "-"} if problem.model_count == 1 else {}
    tasks = []
    for task in problem.tasks:
        data = {**task.data, "Skill": skills.get(task.id), "Ben": own_times.get(task.id)}
        dashed = ("Ben",) if data["Ben"] == "-" else ()
        kept = {heading: value for heading, value in data.items() if heading not in dashed}
        tasks.append(attrs.evolve(task, data=kept, dashed=dashed))
    return attrs.evolve(problem, tasks=tasks)


def _add_staff_sheet(path: Path) -> None:
    import openpyxl

    from talb_tables._writing.tables import add_sheet

    book = openpyxl.load_workbook(path)
    book.move_sheet(add_sheet(book, "Staff", _STAFF), -1)  # Ahead of the help.
    book.save(path)


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path), default="line.xlsx")
@click.option("--mixed", is_flag=True, help="Give the example two models, and take rates.")
@click.option("--staff", is_flag=True, help="Give the example skills, and a sheet Staff.")
def template(path: Path, mixed: bool, staff: bool) -> None:
    """Write a filled-in example of a line, as .xlsx, .csv, .tsv or .txt."""
    if path.exists():
        raise InputError(Fault("it exists already; choose another name, or delete it", str(path)))
    if staff and path.suffix.lower() != ".xlsx":
        raise InputError(
            Fault("the staff is a sheet, so name a file that ends in .xlsx", str(path))
        )
    if staff and "staff" not in talbcore.registry().names("setting"):
        raise InputError("--staff needs the package talb-staff")
    # Tagged text has no place for take rates or a task for two.
    is_rich = mixed and path.suffix.lower() in (".xlsx", ".csv", ".tsv")
    problem = with_options(example(mixed)) if is_rich else example(mixed)
    notes = _HELP + _MIXED_HELP if mixed else _HELP
    if staff:
        talbcore.write_problem(with_skills(problem), path, notes=notes + _STAFF_HELP)
        _add_staff_sheet(path)
    else:
        talbcore.write_problem(problem, path, notes=notes)
    command = f"talb solve {talbcore.quoted(str(path))}"
    click.echo(f"Wrote {path}. Put in your own tasks, then run: {command}", err=True)
