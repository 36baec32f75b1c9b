"""Where a mesh's z comes from: its nodes, its cells, a variable or a view."""

import json
import math

import numpy as np
import pytest

import harness
from foreign_meshes import CELL_2DM, SMS_2DM, basement, selafin
from msh_writer import ELEMENTS, NODES, msh
from results import read_cells

LAKE = """
[mesh]
file = mesh
[model]
name = shallow_water
[time]
end = 0.3
[initial]
surface = 20
[boundary.default]
type = wall
"""


@pytest.fixture
def lake(run, tmp_path):
    def call(content, overrides=None, **options):
        (tmp_path / "mesh").write_bytes(content)
        return run(LAKE, overrides, **options)

    return call


def last_cells(result):
    return read_cells(result.snapshots[-1][1])


def rough(x, y):
    return round(5 * math.sin(37 * x + 101 * y), 3)


def rough_under(cells):
    """At the centroid of the triangle of `basement` that holds each cell."""
    (i, x), (j, y) = np.divmod(cells["x"], 1), np.divmod(cells["y"], 1)
    rising = (i + j) % 2 == 1
    right, upper = np.where(rising, x > y, x + y > 1), np.where(rising, y > x, x + y > 1)
    return list(map(rough, (3 * i + 1 + right) / 3, (3 * j + 1 + upper) / 3))


@harness.cross(ranks=[3, 7], refine=[1, 0])
def test_each_cell_keeps_its_own_elevation(lake, ressac, tmp_path, ranks, refine):
    overrides = {"mesh.refine": refine, "initial.surface": "20 + x", "region.1.manning": 0.03}
    direct = lake(basement(6, 4, rough), overrides, ranks=ranks)
    cells = last_cells(direct)
    assert list(cells["bed"]) == rough_under(cells)
    ressac("convert", "mesh", "converted.msh")
    converted = lake((tmp_path / "converted.msh").read_bytes(), overrides)
    assert converted.summary["checksum"] == direct.summary["checksum"]
    harness.execute(["gmsh", "converted.msh", "-check", "-parse_and_exit"], cwd=tmp_path)


@pytest.mark.verify
def test_adapted_cells_keep_the_elevation_through_a_restart(lake):
    overrides = {"adapt.levels": 2, "initial.surface": "x < 3 ? 20 : 10"}
    overrides["output.checkpoint_every"] = 1
    content = basement(6, 4, rough)
    whole = lake(content, {**overrides, "time.steps": 20})
    lake(content, {**overrides, "time.steps": 10}, output="halves", ranks=3)
    halves = lake(content, {**overrides, "time.steps": 20}, output="halves", args=["--restart"])
    cells = last_cells(halves)
    assert len(cells["bed"]) > 100 and cells["bed"] == pytest.approx(rough_under(cells), abs=1e-12)
    assert halves.summary["checksum"] == whole.summary["checksum"]


def test_an_open_side_continues_the_slope_of_the_cells(lake):
    overrides = {"model.manning": 0.03, "boundary.default.type": "open", "time.end": 2}
    overrides |= {"initial.surface": "z + 1", "initial.u": 0.1 / 0.03}
    content = basement(6, 4, lambda x, y: 12 - 0.01 * x)
    on_cells = last_cells(lake(content, overrides))
    by_formula = {"model.bed": "12 - 0.01 * x", "initial.surface": "13 - 0.01 * x"}
    assert on_cells["h"] == pytest.approx(last_cells(lake(content, overrides | by_formula))["h"])


@pytest.mark.parametrize(
    "doubtful",
    [
        CELL_2DM.replace(b"ND 1 0 0 0.0", b"ND 1 0 0 0.5"),
        b"MESH2D\nND 1 0 0 0\nND 2 1 0 0\nND 3 0 1 0\nE3T 1 1 2 3 1 2\n",
    ],
    ids=["nodes too", "second material"],
)
def test_a_doubtful_column_is_read_only_on_request(lake, doubtful):
    unasked = lake(doubtful)
    assert "mesh.elevation = cells" in unasked.stderr and last_cells(unasked)["bed"].max() < 0.5
    asked = lake(doubtful, {"mesh.elevation": "cells"})
    assert "mesh.elevation" not in asked.stderr and last_cells(asked)["bed"].max() >= 2


def test_a_bed_that_is_one_gap_is_named_and_left_out(lake):
    result = lake(selafin(bed=lambda x, y: math.nan), {"model.bed": "5 - 0.1 * x"})
    cells = last_cells(result)
    assert cells["bed"] == pytest.approx(5 - 0.1 * cells["x"])
    assert "no node has a value in the variable BOTTOM" in result.stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (selafin(bed=lambda x, y: math.nan if x == 3 else 1), "3 of the 12 nodes have no value in"),
        (SMS_2DM.replace(b"ND 20 1 0 11", b"ND 20 1 0 nan"), "the first at (1, 0)"),
    ],
    ids=["selafin", "sms"],
)
def test_a_bed_with_gaps_is_refused_unless_it_is_left_out(lake, content, words):
    assert words in lake(content, status=2).stderr
    assert not last_cells(lake(content, {"mesh.elevation": "none"}))["bed"].any()


@pytest.mark.parametrize(
    ("unit", "metres", "notice"),
    [("FT", 0.3048, "is converted"), ("m NGF", 1, ""), ("M/S", 1, "no known length")],
)
def test_a_selafin_bed_has_its_unit(ressac, tmp_path, unit, metres, notice):
    (tmp_path / "a.slf").write_bytes(selafin(unit=unit))
    done = ressac("check", "a.slf", "--json")
    assert json.loads(done.stdout)["bounds"]["z"] == pytest.approx([6 * metres, 13 * metres])
    assert notice in done.stderr and bool(notice) == bool(done.stderr)


def view(step, values):
    rows = "".join(f"{tag} {value}\n" for tag, value in values.items())
    header = f'1\n"my bed"\n1\n0\n3\n{step}\n1\n{len(values)}\n'
    return f"$NodeData\n{header}{rows}$EndNodeData\n".encode()


@harness.cross(quick=1, form=["as written", "msh22", "msh41"])
def test_a_view_gives_z_on_request(lake, ressac, tmp_path, form):
    plane = {tag: 1 + x + 2 * y for tag, (x, y) in NODES.items()}
    content = msh(NODES, ELEMENTS) + view(0, plane) + view(1, dict.fromkeys(NODES, 9))
    (tmp_path / "a.msh").write_bytes(content)
    if form != "as written":
        version = {"msh22": 2.2, "msh41": 4.1}[form]
        script = f'Merge "a.msh"; Mesh.Binary = 1; Mesh.MshFileVersion = {version};'
        (tmp_path / "a.geo").write_text(f'{script} Save View[0] "b.msh";\n')
        harness.execute(["gmsh", "a.geo", "-parse_and_exit"], cwd=tmp_path)
        content = (tmp_path / "b.msh").read_bytes()
    assert "not read: view 'my bed'" in ressac("check", "a.msh").stdout
    cells = last_cells(lake(content, {"mesh.elevation": "my bed"}))
    assert cells["bed"] == pytest.approx(1 + cells["x"] + 2 * cells["y"])
    assert "no view 'bed'" in lake(content, {"mesh.elevation": "bed"}, status=2).stderr


def test_the_run_says_where_z_came_from(lake):
    result = lake(basement(2, 1, lambda x, y: 3 * y + 0.5), ranks=2)
    reading = "SMS 2DM; z from the column after the cells' material, 1.5 to 2.5 m"
    assert result.summary["mesh_read_as"] == reading and f"mesh: {reading}\n" in result.stdout
