"""What all figures share: their layout and labels, and the user's choice of what they show."""

from __future__ import annotations

import contextlib
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

from .common import BAD_INPUT, Fault, Json, load_json, notice, writing
from .measurements import Measured
from .results import Results
from .style import MOST_FIGURE_PIXELS, Style
from .vtk import Array

Axes = Any
Figures = Iterator[tuple[str, Figure]]  # each with the stem of its file
Runs = list[tuple[str, Results]]  # each with its label, which is empty if it is drawn alone

DPI = 130
PRINT_POINTS = 8  # the lettering of a figure that has the size it will be printed at
SCREEN_POINTS = 10
PAGE_INCHES = 7.5  # a wider figure is not for print
NARROWEST_PANEL = 2.2  # inches
DASHES = ("-", "--", "-.", ":")  # so that runs can be told apart in grey
MARKERS = "os^vDP<>"

matplotlib.rcParams.update(
    {
        "axes.formatter.limits": (-4, 8),
        "axes.titlesize": "medium",
        "figure.titlesize": "medium",
        "grid.alpha": 0.3,
        "legend.handlelength": 2.8,  # long enough to show the dashes beside a mark
        "legend.fontsize": "small",
        "agg.path.chunksize": 10000,
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
        "svg.hashsalt": "ressac",
    }
)


@dataclass
class Choice:
    """What the user asks to see."""

    time: float | None
    fields: list[str] | None
    offered: dict[str, None] = field(default_factory=dict)
    only: list[str] | None = None
    measured: list[Measured] = field(default_factory=list)
    style: Style = field(default_factory=Style)

    def shows(self, kind: str) -> bool:
        return self.only is None or kind in self.only

    def measurements(self, against: str, *names: str) -> list[Measured]:
        return [m for m in self.measured if m.against == against and m.is_titled(names)]

    def wants(self, *names: str) -> bool:
        """Whether to draw a quantity that goes by any of these names."""
        self.offered.update(dict.fromkeys(names))
        return self.fields is None or any(name in self.fields for name in names)

    def nearest(self, times: Iterable[float]) -> float:
        target = self.time
        return max(times) if target is None else min(times, key=lambda time: abs(time - target))

    def check_all_found(self) -> None:
        for name in self.fields or []:
            if name not in self.offered:
                known = ", ".join(self.offered) or "none"
                raise Fault(BAD_INPUT, f"--fields: there is no '{name}'; the fields are {known}")


def summary_beside(path: Path) -> Json:
    """Empty while the run is still going."""
    summary = path.with_name("summary.json")
    return load_json(summary) if summary.exists() else {}


def plain(text: str) -> str:
    """Keeps matplotlib from reading a name as a formula, or hiding it from a legend."""
    text = re.sub(r"(?<=[(/]m)[23](?=[/)])", lambda power: "²³"[int(power[0]) - 2], text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def formula(text: str) -> str:
    """A label that the user typed, in which what stands between dollar signs is mathematics."""
    try:
        if "$" in text:
            MathTextParser("path").parse(text)
    except ValueError:
        return plain(text)
    return " " + text if text.startswith("_") else text


def labelled(name: str, unit: str | None) -> str:
    return plain(f"{name} ({unit})" if unit else name)


def panels(
    count: int, title: str, columns: int = 1, height: float = 2.4, style: Style | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` gridded panels, filled row by row."""
    columns = 2 if count == 4 else min(columns, count)
    width = max(7.5, 4 * columns)
    if style and style.size:
        width = style.size[0]
        columns = max(1, min(columns, int(width / NARROWEST_PANEL)))
        height = min(height, height / 3.4 * 0.85 * width / columns)
    rows = math.ceil(count / columns)
    size = (width, (0.5 if style and style.size else 0.9) + height * rows)
    figure = Figure(figsize=size, constrained_layout=True)
    figure.suptitle(plain(title))
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for panel in axes:
        panel.grid(True)
    return figure, axes


def stack(
    labels: Sequence[str], across: str, title: str, style: Style | None = None
) -> tuple[Figure, list[Axes]]:
    """One panel for each label, over a common horizontal axis."""
    columns = 1 if len(labels) <= 3 else 2 if len(labels) <= 8 else 3
    figure, axes = panels(len(labels), title, columns, style=style)
    if not (style and style.size):
        figure.set_figwidth(7.5 if columns == 1 else 11)
    for panel, label in zip(axes, labels):
        panel.set_ylabel(label)
    for panel in axes[-axes[0].get_gridspec().ncols :]:
        panel.set_xlabel(across)
    return figure, axes


def run_line(index: int) -> Json:
    return {"color": f"C{index % 10}", "ls": DASHES[index % len(DASHES)], "lw": 1.2}


def run_marks(index: int) -> Json:
    return {**run_line(index), "marker": MARKERS[index % len(MARKERS)]}


def log_axis(panel: Axes, label: str, ticks: list[float], text: str) -> None:
    """A logarithmic horizontal axis, marked where there are data."""
    panel.set_xscale("log")
    panel.set_xlabel(label)
    panel.set_xticks(ticks, [format(tick, text) for tick in ticks])
    panel.xaxis.set_minor_locator(NullLocator())


def readable_decades(panel: Axes) -> None:
    """Adds marks to a logarithmic vertical axis with too few powers of ten to read by."""
    low, high = panel.get_ylim()
    if 2.5 < high / low < 100:
        digits = (1, 2, 5) if high / low > 12 else (1, 2, 3, 4, 6)
        panel.yaxis.set_major_locator(LogLocator(subs=digits))
        panel.yaxis.set_major_formatter(lambda value, _: as_power(value))
        panel.yaxis.set_minor_formatter(NullFormatter())


def as_power(value: float) -> str:
    digit, power = f"{value:.0e}".split("e")
    factor = "" if digit == "1" else rf"{digit}\times"
    return rf"$\mathdefault{{{factor}10^{{{int(power)}}}}}$"


def add_measured(panel: Axes, columns: list[Measured], unit: str | None) -> None:
    """Those within the reach of the panel's curves, in black: marks if few, or else a line."""
    low, high = panel.dataLim.intervalx
    for column, marker in zip(columns, "os^dv" * len(columns)):
        values = column.converted(unit)
        kept = (low <= column.positions) & (column.positions <= high)
        if not np.isfinite(values[kept]).any():
            continue
        few = {"marker": marker, "ls": "", "ms": 4, "mfc": "none", "mew": 0.8}
        many = {"marker": ".", "ls": "", "ms": 2, "mew": 0} if marker == "o" else {"lw": 0.6}
        label = "measured" if len(columns) == 1 else plain(column.path.stem)
        look = few if kept.sum() <= 100 else many
        panel.plot(column.positions[kept], values[kept], color="k", label=label, **look)
        column.drawn = True


def add_legend(axes: list[Axes]) -> None:
    """One for all the panels, in the first."""
    lines = {line.get_label(): line for panel in axes for line in panel.lines}
    named = {label: line for label, line in lines.items() if not label.startswith("_")}
    if named:
        axes[0].legend(named.values(), named, ncol=1 + (len(named) - 1) // 6)


def lettering_scale(style: Style) -> float:
    return PRINT_POINTS / SCREEN_POINTS if style.size and style.size[0] <= PAGE_INCHES else 1


@contextlib.contextmanager
def lettering(style: Style) -> Iterator[None]:
    scale = lettering_scale(style)
    sizes = {"font.size": SCREEN_POINTS * scale, "lines.linewidth": 1.5 * scale}
    with matplotlib.rc_context({**sizes, "lines.markersize": 6 * scale**2}):
        yield


def fit_height(panel: Axes, low: float, high: float) -> None:
    """Scales the vertical axis to what lies between two abscissas."""
    points: Array = np.concatenate([np.empty((0, 2)), *(c.get_xydata() for c in panel.lines)])
    seen = points[(low <= points[:, 0]) & (points[:, 0] <= high) & np.isfinite(points[:, 1])]
    if len(seen) > 1 and panel.get_autoscaley_on():
        panel.dataLim.intervaly = seen[:, 1].min(), seen[:, 1].max()
        panel.autoscale_view(scalex=False)


def restyle_curves(panel: Axes, style: Style) -> None:
    if style.logx and panel.get_xscale() != "log":
        panel.set_xscale("log", nonpositive="mask")
    if style.logy and panel.get_yscale() != "log":
        panel.set_yscale("log", nonpositive="mask")
    if style.xlim:
        panel.set_xlim(style.xlim)
        fit_height(panel, *style.xlim)
    if style.ylim:
        panel.set_ylim(style.ylim)
    if style.xlabel is not None and panel.get_xlabel():
        panel.set_xlabel(formula(style.xlabel))
    if style.ylabel is not None:
        panel.set_ylabel(formula(style.ylabel))
    style.apply("logx", "logy", "xlim", "ylim", "xlabel", "ylabel")


@contextlib.contextmanager
def hushed() -> Iterator[None]:
    """Matplotlib's warnings become notices, but for those about a missing letter."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        crowded = "constrained_layout" in message
        notice("a figure is too small for its panels; see --size" if crowded else message)


def finish(name: str, figure: Figure, style: Style) -> None:
    """Applies the options that no drawing needs to know of."""
    is_map = name.startswith("map_")
    shown = dict.fromkeys(panel.get_ylabel() for panel in figure.axes)
    if style.ylabel and not is_map and len(shown) > 1:
        notice(f"--ylabel names all of {', '.join(shown)} alike; choose one with --fields")
    with hushed():
        for panel in [] if is_map else figure.axes:
            restyle_curves(panel, style)
        if style.title is not None and is_map:
            figure.axes[0].set_title(formula(style.title))
        elif style.title is not None:
            figure.suptitle(formula(style.title)).set_in_layout(bool(style.title))
    if style.size and len(style.size) == 2:
        figure.set_size_inches(style.size)
    style.apply("title", "size", "dpi")


def check_pixels(inches: Array, dpi: float | None) -> None:
    if inches.prod() * (dpi or DPI) ** 2 > MOST_FIGURE_PIXELS:
        raise Fault(
            BAD_INPUT,
            f"ressac plot: a figure would have over {MOST_FIGURE_PIXELS:,} pixels; lower --dpi or "
            "--size, or choose fewer --fields",
        )


def render(figure: Figure, target: Path | IO[bytes], kind: str, dpi: float | None) -> None:
    if kind == "png":
        check_pixels(figure.get_size_inches(), dpi)
    # Without its date, a file changes only when its figure does.
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with hushed():
        figure.savefig(target, format=kind, dpi=dpi or DPI, metadata=undated)


def save(figure: Figure, path: Path, dpi: float | None = None) -> None:
    with writing(path) as draft:
        render(figure, draft, path.suffix[1:], dpi)
