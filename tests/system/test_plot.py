"""`ressac plot`: what its figures hold, against VTK's own reader and known fields."""

import importlib
import signal
import sys

import numpy as np
import pytest

import harness
from results import read_cells

# A holed plate of triangles and quads, at UTM coordinates.
PLATE = """
SetFactory("OpenCASCADE");
Rectangle(1) = {700000, 5300000, 0, 3, 2}; Rectangle(2) = {700003, 5300000, 0, 3, 2};
Disk(3) = {700001.5, 5300001, 0, 0.5};
BooleanDifference{Surface{1}; Delete;}{Surface{3}; Delete;}
Coherence; Recombine Surface{2}; Mesh.MeshSizeMax = 0.2;
"""
CASE = """
[model]
name = shallow_water
[time]
end = 0.01
[initial]
h = 1 + (x - 700000) + 0.1 * (y - 5300000)
u = 3
v = 4
[exact]
u = 3
[boundary.default]
type = open
[gauge.=$\\bad{$, "g"]
x = 700004
y = 5300001
[line.a/b]
from = 700000.1 5300000.2
to = 700005 5300000.2
"""


@pytest.fixture
def scripts(monkeypatch):
    """Imports a module of the package that `ressac plot` runs."""
    monkeypatch.syspath_prepend(harness.ROOT / "scripts")
    return lambda name: importlib.import_module(f"ressac.{name}")


@pytest.fixture
def plate(run, gmsh):
    return run(CASE, {"mesh.file": gmsh(PLATE)}, ranks=2)


def test_figures_show_the_right_cells_with_units(plate, scripts):
    snapshot = scripts("vtk").Snapshot(plate.snapshots[-1][1])
    order = np.argsort(snapshot.read("cell_id"))
    cells = read_cells(plate.snapshots[-1][1])
    assert (snapshot.read("h")[order] == cells["h"]).all()
    assert (snapshot.read("velocity")[order] == cells["velocity"][:, :2]).all()

    choice = scripts("figures").Choice(time=0, fields=["h", "velocity"])
    figures = dict(scripts("plot_fields").draw(plate.directory / "solution.pvd", choice))
    assert list(figures) == ["map_h", "map_velocity", "profile"]
    pixels = figures["map_h"].axes[0].images[-1].get_array()
    x, y = np.meshgrid(*((np.arange(n) + 0.5) / n * s for n, s in zip(pixels.shape[::-1], (6, 2))))
    radius = np.hypot(x - 1.5, y - 1)
    assert pixels.mask[radius < 0.48].all() and not pixels.mask[radius > 0.5].any()
    assert abs(pixels - (1 + x + 0.1 * y)).max() < 0.2
    speed = figures["map_velocity"]
    assert np.ma.allclose(speed.axes[0].images[-1].get_array(), 5)
    assert speed.axes[1].get_xlabel() == "|velocity| (m/s)"

    depth, u, _ = figures["profile"].axes
    position, values = depth.lines[0].get_data()
    assert depth.get_ylabel() == "h (m)" and abs(values - (position - 699998.9)).max() < 0.03
    assert [line.get_label() for line in u.lines] == ["computed", "exact"]

    choice = scripts("figures").Choice(time=None, fields=["u"])
    ((_, gauges),) = scripts("plot_histories").draw(plate.directory / "gauges.csv", choice)
    assert gauges.axes[0].lines[0].get_label() == r'=\$\bad{\$, "g"'


def test_it_needs_no_vtk_and_names_what_is_wrong(plate, ressac, tmp_path):
    (tmp_path / "hidden").mkdir()
    for module in ("vtk", "vtkmodules", "scipy"):
        (tmp_path / "hidden" / f"{module}.py").write_text("raise ImportError")
    env = {"PYTHONPATH": str(tmp_path / "hidden"), "RESSAC_PYTHON": sys.executable}
    with open(plate.directory / "gauges.csv", "a") as file:
        file.write("0.02,1.")  # as a running job leaves it
    done = ressac("plot", plate.directory, "--fields", "h", "--output", "out", env=env)
    names = ["map_h", "profile", "gauges", "line_a%2Fb"]
    assert done.stdout.split() == [f"out/{name}.png" for name in names]
    assert all((tmp_path / path).stat().st_size > 5000 for path in done.stdout.split())

    assert "nothing to draw" in ressac("plot", "hidden", status=2).stderr
    assert "does not exist" in ressac("plot", "absent", status=2).stderr
    unknown = ressac("plot", plate.directory, "--fields", "depth", status=2)
    assert "no 'depth'; the fields are h, " in unknown.stderr
    piece = plate.directory / "solution_0001" / "rank_0000.vtu"
    piece.write_bytes(piece.read_bytes()[:5000])
    assert ressac("plot", plate.directory, status=2).stderr.startswith(f"{piece}: is damaged")


def test_it_ends_quietly_when_its_reader_has_gone(plate):
    command = [harness.RESSAC, "plot", plate.directory, "--fields", "h"]
    with harness.start(command, env={"RESSAC_PYTHON": sys.executable}) as process:
        process.stdout.close()
        assert process.wait(harness.TIMEOUT) == 128 + signal.SIGPIPE
        assert process.stderr.read() == ""


def test_a_row_with_empty_ranks_gets_a_profile_alone(run, cases, scripts):
    result = run(cases / "shallow_water" / "dam_break_1d.ini", {"mesh.cells": 2}, ranks=3)
    choice = scripts("figures").Choice(time=0, fields=None)
    ((name, figure),) = scripts("plot_fields").draw(result.directory / "solution.pvd", choice)
    assert name == "profile"
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[3, 6], [9, 2]]
