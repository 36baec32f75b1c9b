"""Tables of measured values, to be drawn over the computed curves.

The program reads them, as it does a case's tables.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .common import BAD_INPUT, Fault, Json
from .launch import as_argument, execute, program, set_options
from .results import Results, gauge_name
from .vtk import Array


@dataclass
class Measured:
    """One column of a file."""

    path: Path
    column: Json  # as `ressac check --table --json` gives it
    drawn: bool = False

    @property
    def name(self) -> str:
        return gauge_name(self.column["name"])

    @property
    def against(self) -> str:
        """time, distance, x or y."""
        return "time" if self.column["axis"] == "t" else str(self.column["axis"])

    @property
    def positions(self) -> Array:
        return np.array(self.column["places"], dtype=float)

    def is_titled(self, names: tuple[str, ...]) -> bool:
        return self.name in names or gauge_name(self.column["title"] or "") in names

    def converted(self, unit: str | None) -> Array:
        """The values in SI, which must be `unit` if that is known."""
        if "fault" in self.column:
            raise Fault(BAD_INPUT, self.column["fault"])
        if (
            unit
            and self.column["si_unit"]
            and unit not in (self.column["si_unit"], self.column["unit"])
        ):
            message = f"{self.name} is in {self.column['unit']}; give it in {unit}"
            raise Fault(BAD_INPUT, f"{self.path}: {message}")
        return np.array(self.column["values"], dtype=float)


def start_of(run: Results) -> str | None:
    """The run's date of t = 0: that of its tables, which has their zone, or else its case's."""
    starts = [read["start"] for read in run.summary.get("inputs", []) if "start" in read]
    return starts[0] if starts else run.case.get("time", {}).get("start")


def read_measured(path: Path, start: str | None) -> list[Measured]:
    """`start` is the date of t = 0."""
    command = [program(), "check", as_argument(path), "--table", "--json"]
    columns = json.loads(
        execute(command + set_options([f"time.start={start}"] if start else []), {}, set())
    )
    if not columns[0]["axis"]:
        raise Fault(
            BAD_INPUT,
            f"{path}: no title says what it is against; it must be time, distance, x or y, and "
            "the others must name what was measured",
        )
    if not start and any("start" in column for column in columns):
        raise Fault(BAD_INPUT, f"{path}: a date needs time.start in the case")
    if all("fault" in column for column in columns):
        raise Fault(BAD_INPUT, columns[0]["fault"])
    return [Measured(path, column) for column in columns]
