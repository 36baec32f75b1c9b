"""What all figures share: their layout and labels, and the user's choice of what they show."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .common import BAD_INPUT, Fault, Json, load_json, writing

Axes = Any
Figures = Iterator[tuple[str, Figure]]  # each with the stem of its file

DPI = 130

matplotlib.rcParams.update(
    {
        "axes.formatter.limits": (-4, 8),
        "axes.titlesize": "medium",
        "figure.titlesize": "medium",
        "grid.alpha": 0.3,
        "legend.fontsize": "small",
        "agg.path.chunksize": 10000,
    }
)


@dataclass
class Choice:
    """--time and --fields."""

    time: float | None
    fields: list[str] | None
    offered: dict[str, None] = field(default_factory=dict)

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
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def labelled(name: str, unit: str | None) -> str:
    return plain(f"{name} ({unit})" if unit else name)


def panels(
    count: int, title: str, columns: int = 1, height: float = 2.4
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` gridded panels, filled row by row."""
    columns = 2 if count == 4 else min(columns, count)
    rows = math.ceil(count / columns)
    size = (max(7.5, 4 * columns), 0.9 + height * rows)
    figure = Figure(figsize=size, constrained_layout=True)
    figure.suptitle(plain(title))
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for panel in axes:
        panel.grid(True)
    return figure, axes


def stack(labels: Sequence[str], across: str, title: str) -> tuple[Figure, list[Axes]]:
    """One panel for each label, over a common horizontal axis."""
    columns = 1 if len(labels) <= 3 else 2
    figure, axes = panels(len(labels), title, columns)
    figure.set_figwidth(7.5 if columns == 1 else 11)
    for panel, label in zip(axes, labels):
        panel.set_ylabel(label)
    for panel in axes[-columns:]:
        panel.set_xlabel(across)
    return figure, axes


def save(figure: Figure, path: Path) -> None:
    with writing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, format=path.suffix[1:], dpi=DPI)
