"""Turns the folders of a sweep's runs into its table and files."""

from __future__ import annotations

import csv
import io
import math
from pathlib import Path

from . import latex, plot, slurm
from .common import (
    BAD_INPUT,
    NUMERICAL,
    OUTPUT,
    STOPPED,
    Fault,
    Json,
    load_json,
    notice,
    print_columns,
    reading,
    save_json,
    save_text,
)
from .quantities import flatten, headline, is_error, units_of
from .sweep_plan import MESH_SIZE_KEYS, Member, Plan, normal_key, short_names

FORMAT = 1
REPORT_FILES = ("sweep.json", "sweep.csv", "sweep.tex", "sweep.png")
STATUSES = {
    0: "done",
    BAD_INPUT: "bad_input",
    NUMERICAL: "numerical_failure",
    OUTPUT: "output_failure",
    STOPPED: "stopped",
}
RUN_COLUMNS = ("folder", "status", "cells", "steps", "time", "seconds")
LAST_ROW_BYTES = 1 << 20


def last_write(plan: Plan, folder: Path) -> int | None:
    """When a member last computed anything."""
    paths = folder.glob("level_*/level.json" if plan.converge else "resume.json")
    return max((path.stat().st_mtime_ns for path in paths), default=None)


def outcome(study: Path, name: str) -> tuple[str, str]:
    """A member's status, and its error."""
    path = slurm.status_file(study, name)
    if not path.exists():
        return "pending", ""
    with reading(path):
        code = int(path.read_text())
        log = path.with_suffix(".log")
        lines = log.read_text(errors="replace").splitlines() if code and log.exists() else []
    errors = [
        line for line in lines if line and not line.startswith(("notice: ", "srun", "slurmstepd"))
    ]
    if code in STATUSES:
        return STATUSES[code], errors[0] if errors else ""
    return "crashed", f"it ended with status {code}; see {log}"


def last_time(path: Path) -> float:
    with reading(path), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - LAST_ROW_BYTES))
        return float(file.read().splitlines()[-1].partition(b",")[0])


def measure(plan: Plan, folder: Path) -> Json:
    """Of a finished member. With --levels, it is the finest that counts."""
    level = load_json(folder / "convergence.json")["levels"][-1] if plan.converge else {}
    folder = folder / level.get("folder", "")
    summary = load_json(folder / "summary.json")
    stamp = load_json(folder / ("level.json" if level else "resume.json"))
    run = {key: summary[key] for key in ("cells", "steps", "time", "checksum", "errors")}
    run |= {key: summary[key] for key in ("mean_cells", "finest_cells") if key in summary}
    run["seconds"] = stamp["seconds"]
    for history in ("gauges", "integrals"):
        row = {column: values["final"] for column, values in stamp.get(history, {}).items()}
        run[history] = {"time": last_time(folder / f"{history}.csv"), **row} if row else {}
    run["results"] = flatten(level or {**stamp, "errors": summary["errors"]})
    if level:
        run["finest"] = level["folder"]
    return run


def describe(plan: Plan, member: Member, study: Path, skipped: set[str]) -> Json:
    status, message = outcome(study, member.name)
    run = {"values": member.values, "folder": member.name, "status": status}
    run |= {"message": message} if message else {}
    blank: Json = {"errors": {}, "seconds": None, "gauges": {}, "integrals": {}, "results": {}}
    with reading(study / member.name):
        measured = measure(plan, study / member.name) if status == "done" else {}
    return {**run, "skipped": member.name in skipped, **blank, **measured}


def as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running what starts like a formula."""
    if not isinstance(cell, str) or not cell.startswith(tuple("=+-@\t")):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell


def as_csv(sweep: Json) -> str:
    names = list(dict.fromkeys(name for run in sweep["runs"] for name in run["results"]))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, [*sweep["vary"], *RUN_COLUMNS, *names]))
    for run in sweep["runs"]:
        own = [*run["values"].values(), *map(run.get, RUN_COLUMNS)]
        writer.writerow(map(as_text, [*own, *map(run["results"].get, names)]))
    return text.getvalue()


def print_table(sweep: Json) -> None:
    columns = []
    for name in sweep["headline"]:
        columns.append((name, name, 1, ".6g"))
        if any(f"{name}_order" in run["results"] for run in sweep["runs"]):
            columns.append((f"{name}_order", "order", 1, ".2f"))
        if any(f"{name}_gci" in run["results"] for run in sweep["runs"]):
            columns.append((f"{name}_gci", "GCI (%)", 100, ".3g"))
    keys = short_names(list(sweep["vary"])).values()
    rows = [[*keys, "status", "cells", "seconds", *(title for _, title, _, _ in columns)]]
    for run in sweep["runs"]:
        numbers = [(run.get("cells"), 1, "d"), (run["seconds"], 1, ".3g")]
        numbers += [(run["results"].get(name), factor, form) for name, _, factor, form in columns]
        cells = ["-" if n is None else format(factor * n, form) for n, factor, form in numbers]
        rows.append([*run["values"].values(), run["status"], *cells])
    print()
    print_columns(rows)


def finest_cells(run: Json) -> float:
    return float(run.get("finest_cells") or run["cells"])


def add_orders(runs: list[Json], dimension: int) -> None:
    """Of each run's errors, from the next coarser run that differs in its mesh alone."""
    coarser: dict[tuple[str, ...], Json] = {}
    for run in sorted(runs, key=finest_cells):
        others = tuple(
            value for key, value in run["values"].items() if normal_key(key) not in MESH_SIZE_KEYS
        )
        last, coarser[others] = coarser.get(others), run
        if not last or finest_cells(last) == finest_cells(run):
            continue
        refinement = math.log(finest_cells(run) / finest_cells(last)) / dimension
        for name in list(filter(is_error, run["results"])):
            before, error = last["results"].get(name), run["results"][name]
            order = math.log(before / error) / refinement if before and error else None
            run["results"][f"{name}_order"] = order


def gather(plan: Plan, study: Path, skipped: set[str]) -> Json:
    runs = [describe(plan, member, study, skipped) for member in plan.members]
    done = [run for run in runs if run["status"] == "done"]
    sweep = {"format": FORMAT, "complete": len(done) == len(runs), "vary": plan.vary}
    sweep |= {"levels": bool(plan.converge), "model": None, "units": {}, "headline": []}
    if done:
        folder = study / done[0]["folder"] / done[0].get("finest", "")
        summary = load_json(folder / "summary.json")
        tables = [run["results"] for run in done]
        sweep |= {"model": summary["model"], "units": units_of(summary, done[0]["results"])}
        sweep["reference"] = "exact" if summary["errors"] else "self"
        if not plan.converge:
            add_orders(done, summary["dimension"])
        sweep["headline"] = headline(folder, tables)
    return {**sweep, "runs": runs}


def conclude(study: Path, runs: list[Json], stopped: bool) -> None:
    """The first failure is the sweep's."""
    pending = sum(run["status"] == "pending" for run in runs)
    failed = [run for run in runs if run["status"] not in ("done", "pending", "stopped")]
    for run in failed[0 if stopped else 1 :]:
        notice(f"{study / run['folder']}: {run.get('message', run['status'])}")
    if failed and not stopped:
        status = {name: code for code, name in STATUSES.items()}.get(failed[0]["status"], NUMERICAL)
        raise Fault(status, f"{study / failed[0]['folder']}: {failed[0].get('message', 'failed')}")
    if (stopped and pending) or any(run["status"] == "stopped" for run in runs):
        raise Fault(STOPPED, f"{study}: stopped early; give the sweep's command again to continue")
    if pending:
        notice(f"{study}: {pending} of {len(runs)} runs have not ended yet")


def report(plan: Plan, study: Path, skipped: set[str], quiet: bool, stopped: bool = False) -> None:
    sweep = gather(plan, study, skipped)
    statuses = {run["status"] for run in sweep["runs"]}
    if statuses == {"pending"} and not stopped:
        raise Fault(BAD_INPUT, f"{study}: no run has finished; submit the jobs, or wait for them")
    save_json(study / "sweep.json", sweep)
    save_text(study / "sweep.csv", as_csv(sweep))
    latex.save_tables(study / "sweep.json")
    if not quiet:
        print_table(sweep)
    try:
        if "done" in statuses and not stopped:
            plot.main(["--quiet", "--", str(study / "sweep.json")])
    except Fault as fault:
        notice(f"sweep.png was not drawn: {fault}")
    if not quiet:
        print(f"\nresults are in {study}/sweep.*")
    conclude(study, sweep["runs"], stopped)
