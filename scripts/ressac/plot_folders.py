"""Hands each source of `ressac plot` to what draws it, and saves the figures."""

from __future__ import annotations

import argparse
import dataclasses
import os
from collections.abc import Iterator
from pathlib import Path

from . import figures, plot_animation, plot_fields, plot_histories, plot_studies
from .common import BAD_INPUT, Fault, notice
from .figures import Choice, Figures, Runs, formula, plain
from .measurements import read_measured, start_of
from .results import Results, read
from .style import Style
from .vtk import SERIES_FILES

SNAPSHOTS = "snapshots"
OVERLAY_FOLDER = Path("overlay.out")
FINE_DPI = 300  # what journals ask of pictures


def choice_of(options: argparse.Namespace, runs: list[Results]) -> Choice:
    given = {
        f.name: getattr(options, f.name) for f in dataclasses.fields(Style) if f.name in options
    }
    style = Style(**given)
    if not style.dpi and (style.size or options.format in ("pdf", "svg")):
        style.dpi = figures.DPI if options.format == "gif" else FINE_DPI
    starts = {start_of(run) for run in runs} if options.measured else set()
    start = starts.pop() if len(starts) == 1 else None
    measured = [column for path in options.measured for column in read_measured(path, start)]
    return Choice(options.time, options.fields, only=options.only, measured=measured, style=style)


def overlaid(options: argparse.Namespace) -> Runs:
    """Several convergence studies stand for themselves, and any other study for its runs."""
    found = [read(path.parent if path.is_file() else path) for path in options.paths]
    if len(found) == 1 or any(results.kind != "convergence" for results in found):
        found = [run for results in found for run in results.runs.values() or [results]]
    places = [os.path.abspath(results.folder) for results in found]
    if len(places) > 1 and len({os.path.basename(place) for place in places}) == 1:
        places = [os.path.dirname(place) for place in places]  # such as a sweep's finest levels
    common = os.path.commonpath([os.path.dirname(place) for place in places])
    labels = [plain(os.path.relpath(place, common).removesuffix(".out")) for place in places]
    if options.labels and len(options.labels) != len(found):
        raise Fault(BAD_INPUT, f"--labels: give one for each of {', '.join(labels)}")
    return list(zip(map(formula, options.labels) if options.labels else labels, found))


def source_of(path: Path) -> str:
    """Snapshots are one source, whatever their format."""
    return SNAPSHOTS if path.name in SERIES_FILES else path.name


def holds(run: Results, source: str) -> bool:
    names = SERIES_FILES if source == SNAPSHOTS else (source,)
    return any((run.folder / name).exists() for name in names)


def overlaid_sources(runs: Runs, paths: list[Path]) -> list[str]:
    named = [source_of(path) for path in paths if path.is_file()]
    patterns = [*SERIES_FILES, "gauges.csv", "integrals.csv", "line_*.csv", "convergence.json"]
    found = (
        source_of(path) for p in patterns for _, run in runs for path in sorted(run.folder.glob(p))
    )
    return [name for name in dict.fromkeys(found) if not named or name in named]


def figures_of(source: str, runs: Runs, choice: Choice) -> Figures:
    if source == SNAPSHOTS:
        return plot_fields.draw_runs(runs, choice)
    if not choice.shows(source.partition(".")[0].partition("_")[0]):
        return iter(())
    if source.endswith(".csv"):
        return plot_histories.draw_runs(source, runs, choice)
    return plot_studies.draw_studies(source, runs, choice)


def save_all(
    source: str, runs: Runs, folder: Path, choice: Choice, options: argparse.Namespace
) -> Iterator[Path]:
    for _, run in runs:
        if not holds(run, source):
            notice(f"{run.folder}: has no {source}, and is left out of its figures")
    runs = [(label, run) for label, run in runs if holds(run, source)]
    if not options.animate:
        for name, figure in figures_of(source, runs, choice):
            figures.finish(name, figure, choice.style)
            figures.save(figure, folder / f"{name}.{options.format}", choice.style.dpi)
            yield folder / f"{name}.{options.format}"
    elif source == SNAPSHOTS:
        for name, frames in plot_animation.animate(runs, choice):
            path = folder / f"{name}.{options.format}"
            yield from plot_animation.save(name, frames, path, choice.style, options.fps)


def report(choice: Choice, count: int, options: argparse.Namespace) -> None:
    """Nothing that the user asked for passes in silence."""
    choice.check_all_found()
    if count == 0 and (options.animate or options.overlay or options.only):
        raise Fault(BAD_INPUT, "ressac plot: these folders hold nothing of that kind to draw")
    for option in choice.style.ignored() if count else []:
        hint = "; maps take --zoom" if option in ("--xlim", "--ylim") else ""
        notice(f"{option} applies to none of these figures{hint}")
    for path in options.measured:
        idle = [
            column.name for column in choice.measured if column.path == path and not column.drawn
        ]
        if idle:
            notice(
                f"{path}: no curve goes with {', '.join(idle)}; title a column as the run does, "
                "such as GAUGE.h, or as its gauge with one variable in --fields"
            )


def draw(sources: list[Path], options: argparse.Namespace) -> Iterator[Path]:
    if options.overlay:
        runs = overlaid(options)
        jobs = [(name, runs, OVERLAY_FOLDER) for name in overlaid_sources(runs, options.paths)]
    else:
        folders = {source.parent: Results(source.parent) for source in sources}
        jobs = [
            (source_of(source), [("", folders[source.parent])], source.parent) for source in sources
        ]
    choice = choice_of(options, [run for _, runs, _ in jobs for _, run in runs])
    count = 0
    with figures.lettering(choice.style):
        for source, runs, folder in jobs:
            for path in save_all(source, runs, options.output or folder, choice, options):
                count += 1
                yield path
    report(choice, count, options)
