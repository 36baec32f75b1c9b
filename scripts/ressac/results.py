"""The folder of a run or a study, as NumPy arrays."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from . import case
from .common import BAD_INPUT, Fault, Json, load_json, reading
from .sampling import centroids_and_areas
from .vtk import SERIES_FILES, Array, Snapshot, list_snapshots

Columns = dict[str, Array]

STUDIES = ("convergence", "scaling", "sweep")
RUN_FILES = ("summary.json", *SERIES_FILES, "gauges.csv", "integrals.csv")
GEOMETRY = ("x", "y", "area")


def gauge_name(header: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return header[1:] if header[:1] == "'" and header[1:2] in "=+-@\t" else header


def read_columns(path: Path) -> Columns:
    """Leaves out a last row that a running job has not finished."""
    with reading(path), path.open(encoding="utf-8", errors="replace", newline="") as file:
        names = next(csv.reader([file.readline()]))
        if names[0] != "time":
            raise ValueError("its first column is not the time")
        rows = [line for line in file if line.endswith("\n")]
        table = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
        return {name: table[:, column] for column, name in enumerate(names)}


@dataclass
class Variable:
    """One number per cell: a scalar array, or a component of a vector."""

    name: str
    unit: str
    array: str
    component: int | None

    def read(self, snapshot: Snapshot) -> Array:
        values = snapshot.read(self.array)
        return values if self.component is None else values[:, self.component]


def list_variables(snapshot: Snapshot, summary: Json) -> list[Variable]:
    """The summary names the vectors' components; an older one only lists them among the scalars."""
    units = summary.get("units", {})
    variables = [
        Variable(array + suffix, units.get(array, ""), array, component if suffix else None)
        for array, width in snapshot.widths.items()
        if array not in ("cell_id", "rank") and not array.startswith("exact_")
        for component, suffix in enumerate(["_x", "_y"] if width == 2 else [""])
    ]
    components = [variable for variable in variables if variable.component is not None]
    names = [name for name in units if snapshot.widths.get(name) != 1]
    if "vectors" in summary:
        names = [n for array in snapshot.widths for n in summary["vectors"].get(array, [])]
    if len(names) == len(components):
        for variable, name in zip(components, names):
            variable.name, variable.unit = name, units[name]
    return list({variable.name: variable for variable in variables}.values())


class Fields(Mapping[str, Array]):
    """A snapshot in order of cell_id: its arrays, its vectors' components, and x, y and area.

    Each is read when it is asked for. A vector has a row for each cell, and two columns.
    """

    def __init__(self, time: float, file: Snapshot, summary: Json) -> None:
        self.time = time
        self.file = file  # has the cells in an order of its own
        self.variables = {variable.name: variable for variable in list_variables(file, summary)}

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self.file.read("cell_id"))

    @cached_property
    def _geometry(self) -> Array:
        return np.concatenate([centroids_and_areas(cells.corners) for cells in self.file.cells()])

    @cached_property
    def _names(self) -> list[str]:
        return list(dict.fromkeys([*self.file.widths, *self.variables, *GEOMETRY]))

    @property
    def corners(self) -> Array:
        """By cell, corner and axis, anticlockwise. A triangle repeats its last corner."""
        return np.concatenate([cells.corners for cells in self.file.cells()])[self._order]

    def __getitem__(self, name: str) -> Array:
        if name in self.file.widths:
            values = self.file.read(name)
        elif name in self.variables:
            values = self.variables[name].read(self.file)
        elif name in GEOMETRY:
            values = self._geometry[:, GEOMETRY.index(name)]
        else:
            raise KeyError(f"there is no '{name}'; the fields are {', '.join(self)}")
        return np.asarray(values[self._order])

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _numbers_or_text(cells: tuple[str, ...]) -> Array:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array([gauge_name(cell) for cell in cells])


class Results:
    """What a folder holds. Files are read once, when first needed; an absent one reads as empty."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        studies = [kind for kind in STUDIES if (folder / f"{kind}.json").exists()]
        is_run = not studies or any((folder / name).exists() for name in RUN_FILES)
        self.kind = "run" if is_run else studies[0]

    def __repr__(self) -> str:
        return f"ressac.read({str(self.folder)!r})"

    @cached_property
    def summary(self) -> Json:
        """summary.json, which a run writes as it ends, or a study's own JSON file."""
        path = self.folder / ("summary.json" if self.kind == "run" else f"{self.kind}.json")
        return load_json(path) if path.exists() else {}

    @property
    def units(self) -> dict[str, str]:
        return dict(self.summary.get("units", {}))

    @cached_property
    def case(self) -> case.Sections:
        """The text of each key of the case as it ran, by section."""
        return case.read_sections(self.folder)

    @cached_property
    def _series(self) -> dict[float, tuple[Path, int | None]]:
        return list_snapshots(self.folder)

    @property
    def times(self) -> Array:
        """Of the snapshots."""
        return np.array(list(self._series))

    def snapshot(self, index: int = -1, *, time: float | None = None) -> Fields:
        """By its place in `times`, or the one nearest to `time`."""
        if not self._series:
            hint = "open one of its runs" if self.kind != "run" else "they need output.vtk = yes"
            raise Fault(BAD_INPUT, f"{self.folder}: has no snapshots; {hint}")
        place = index if time is None else int(np.abs(self.times - time).argmin())
        moment, where = list(self._series.items())[place]
        return Fields(moment, Snapshot(*where), self.summary)

    def _history(self, name: str) -> Columns:
        columns = read_columns(self.folder / name) if (self.folder / name).exists() else {}
        return {gauge_name(header): values for header, values in columns.items()}

    @cached_property
    def gauges(self) -> Columns:
        """`time`, and GAUGE.VARIABLE."""
        return self._history("gauges.csv")

    @cached_property
    def integrals(self) -> Columns:
        return self._history("integrals.csv")

    @cached_property
    def lines(self) -> dict[str, Columns]:
        """By the line's name: `time`, `distance`, `x`, `y` and the variables."""
        paths = sorted(self.folder.glob("line_*.csv"))
        return {unquote(path.stem.removeprefix("line_")): read_columns(path) for path in paths}

    @cached_property
    def table(self) -> Columns:
        """A study's CSV file, by column. An empty cell among numbers is NaN."""
        path = self.folder / f"{self.kind}.csv"
        if self.kind == "run" or not path.exists():
            return {}
        with reading(path), path.open(encoding="utf-8", errors="replace", newline="") as file:
            return {gauge_name(c[0]): _numbers_or_text(c[1:]) for c in zip(*csv.reader(file))}

    @cached_property
    def runs(self) -> dict[str, Results]:
        """A study's finished runs, by their folders inside its own, in the order of its table."""
        if self.kind == "run":
            return {}
        with reading(self.folder / f"{self.kind}.json"):
            series = self.summary.get("series", [{"levels": self.summary.get("runs", [])}])
            runs = [run for s in series for run in s["levels"] if "folder" in run]
            finished = [run for run in runs if run.get("status", "done") == "done"]
            names = [str(Path(run["folder"], run.get("finest", ""))) for run in finished]
        if not runs:
            found = (p.parent.relative_to(self.folder) for p in self.folder.rglob("summary.json"))
            names = sorted(map(str, found), key=lambda name: (len(name), name))
        return {name: Results(self.folder / name) for name in names}


def read(folder: str | os.PathLike[str]) -> Results:
    """Opens the folder of a run, finished or not, or of a study. Raises Fault if it is neither."""
    results = Results(Path(folder))
    if results.kind == "run" and not any((results.folder / name).exists() for name in RUN_FILES):
        problem = "holds no results" if results.folder.exists() else "does not exist"
        raise Fault(BAD_INPUT, f"{folder}: {problem}; name the folder of a run or a study")
    return results
