"""Gauges against time, and lines against distance."""

import csv
from pathlib import Path
from urllib.parse import unquote

import matplotlib
import numpy as np

from .common import notice, reading
from .figures import Choice, Figures, labelled, plain, stack, summary_beside
from .vtk import Array

MOST_TIMES = 8  # on one figure of a line
MOST_LABELS = 30
LINE_STYLES = ("-", "--", ":")  # each for ten colours


def read_columns(path: Path) -> dict[str, Array]:
    """Leaves out a last row that a running job has not finished."""
    with reading(path), path.open(encoding="utf-8", errors="replace", newline="") as file:
        names = next(csv.reader([file.readline()]))
        if names[0] != "time":
            raise ValueError("its first column is not the time")
        rows = [line for line in file if line.endswith("\n")]
        table = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
        return {name: table[:, column] for column, name in enumerate(names)}


def gauge_name(header: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return header[1:] if header[:1] == "'" and header[1:2] in "=+-@\t" else header


def draw_gauges(path: Path, columns: dict[str, Array], choice: Choice) -> Figures:
    time = columns.pop("time")
    curves: dict[str, dict[str, Array]] = {}
    for header, values in columns.items():
        gauge, _, variable = gauge_name(header).rpartition(".")
        if choice.wants(variable) and (choice.fields or variable != "bed"):
            curves.setdefault(variable, {})[gauge] = values
    if not curves:
        return
    units = summary_beside(path).get("units", {})
    figure, axes = stack([labelled(name, units.get(name)) for name in curves], "time (s)", "gauges")
    for panel, gauges in zip(axes, curves.values()):
        for index, (gauge, values) in enumerate(gauges.items()):
            style = LINE_STYLES[index // 10 % len(LINE_STYLES)] if len(time) > 1 else "o"
            panel.plot(time, values, style, label=plain(gauge))
    count = len(axes[0].lines)
    if count <= MOST_LABELS:
        axes[0].legend(ncol=1 + (count - 1) // 6)
    yield "gauges", figure


def draw_line(path: Path, columns: dict[str, Array], choice: Choice) -> Figures:
    with reading(path):
        time, distance, _, _ = (columns.pop(name) for name in ("time", "distance", "x", "y"))
    names = [name for name in columns if choice.wants(name)]
    if not choice.fields:
        names = [name for name in names if np.ptp(columns[name]) != 0] or names[:1]
    if not names:
        return
    times = np.unique(time)
    if choice.time is not None:
        times = np.array([choice.nearest(times)])
    times = times[np.unique(np.linspace(0, len(times) - 1, MOST_TIMES).round().astype(int))]
    units = summary_beside(path).get("units", {})
    figure, axes = stack(
        [labelled(name, units.get(name)) for name in names],
        "distance (m)",
        f"line {unquote(path.stem.removeprefix('line_'))}",
    )
    for moment, shade in zip(times, np.linspace(0, 0.9, len(times))):
        rows = time == moment
        colour = matplotlib.colormaps["viridis"](shade)
        for panel, name in zip(axes, names):
            panel.plot(distance[rows], columns[name][rows], c=colour, label=f"t = {moment:.6g} s")
    axes[0].legend(ncol=1 + (len(times) > 4))
    yield path.stem, figure


def draw(path: Path, choice: Choice) -> Figures:
    columns = read_columns(path)
    if len(columns["time"]) == 0:
        notice(f"{path}: has no rows yet")
    else:
        yield from (draw_gauges if path.name == "gauges.csv" else draw_line)(path, columns, choice)
