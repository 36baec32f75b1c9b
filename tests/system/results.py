"""Reads what a run wrote, as a user's tools would."""

import csv
import json
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader


def read_columns(path):
    """The columns of a CSV file of numbers, by name."""
    with open(path, newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T))


def read_grid(path):
    """A .pvtu file, through VTK's own parallel reader."""
    reader = vtkXMLPUnstructuredGridReader()
    errors = []
    reader.AddObserver("ErrorEvent", lambda *event: errors.append(event))
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    assert not errors and grid.GetNumberOfCells() > 0, f"VTK cannot read {path}"
    return grid


def cell_geometry(grid):
    """Centroids and areas by the shoelace formula, taken about each cell's first corner."""
    points = vtk_to_numpy(grid.GetPoints().GetData())[:, :2]
    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    corners = points[vtk_to_numpy(grid.GetCells().GetConnectivityArray())]
    first = offsets[:-1]
    here = corners - np.repeat(corners[first], np.diff(offsets), axis=0)
    # A cell's last corner is followed by the next cell's first, which is (0, 0) like its own.
    after = np.roll(here, -1, axis=0)
    cross = here[:, 0] * after[:, 1] - here[:, 1] * after[:, 0]
    twice_area = np.add.reduceat(cross, first)
    moment = np.add.reduceat((here + after) * cross[:, None], first)
    x, y = (corners[first] + moment / (3 * twice_area[:, None])).T
    return {"x": x, "y": y, "area": np.abs(twice_area) / 2}


def read_cells(path):
    """The cell arrays of a .pvtu file with `x`, `y` and `area`, by name, sorted by `cell_id`."""
    grid = read_grid(path)
    data = grid.GetCellData()
    arrays = cell_geometry(grid)
    for index in range(data.GetNumberOfArrays()):
        arrays[data.GetArrayName(index)] = vtk_to_numpy(data.GetArray(index))
    order = np.argsort(arrays["cell_id"])
    return {name: values[order] for name, values in arrays.items()}


@dataclass
class Result:
    """One finished run."""

    directory: Path
    case: Path
    returncode: int
    stdout: str
    stderr: str

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))

    @property
    def gauges(self):
        """The columns of gauges.csv: `time`, then `NAME.variable`."""
        return read_columns(self.directory / "gauges.csv")

    @property
    def snapshots(self):
        """(time, path) of each entry of solution.pvd."""
        entries = ET.parse(self.directory / "solution.pvd").iter("DataSet")
        return [(float(e.get("timestep")), self.directory / e.get("file")) for e in entries]

    def cells(self, snapshot=-1):
        """The cell arrays of one snapshot: see `read_cells`."""
        return read_cells(self.snapshots[snapshot][1])
