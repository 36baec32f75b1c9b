"""[adapt], against exact solutions, invariants and the uniform mesh of its finest level."""

import resource

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

from harness import cross
from results import read_grid

# Triangles left of x = 5 and quads right of it, around a pier.
MIXED = """
SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 5, 2}; Rectangle(2) = {5, 0, 0, 5, 2};
Rectangle(3) = {3, 0.7, 0, 0.5, 0.5}; BooleanDifference{Surface{1}; Delete;}{Surface{3}; Delete;}
Coherence; Recombine Surface{2}; Mesh.MeshSizeMax = 0.6;
Physical Curve("left") = Curve In BoundingBox{-1, -1, -1, 0.1, 3, 1}; Physical Surface(1) = {1, 2};
"""
MOUND = "0.6 * exp(-4 * ((x - 6) ^ 2 + (y - 1) ^ 2)) + 0.02 * x"
FLOOD = f"""
[model]
name = shallow_water
bed = {MOUND}
manning = 0.02
[time]
end = 2
[adapt]
levels = 2
[initial]
surface = x < 2 ? 0.8 : 0
[boundary.left]
type = inflow
discharge = 0.2 * t
[boundary.default]
type = wall
[source.pipe]
x = 8
y = 0.5
radius = 0.3
discharge = 0.05
[gauge.fitted]
x = 4
y = 1
sampling = linear
[gauge.plain]
x = 7
y = 0.3
[line.axis]
from = 0.1 0.3
to = 9.9 0.3
points = 20
sampling = linear
[cross_section.slant]
from = 3.8 -1
to = 5.1 3
[output]
gauge_every = 0.02
every = 1
checkpoint_every = 9
"""
BASIN = """
[model]
name = shallow_water
[time]
end = 1
[adapt]
levels = 3
[initial]
surface = 0.4
[boundary.default]
type = wall
"""


def assert_conforming(result, area, perimeter):
    """Each side is shared by two cells whole, or is on the boundary."""
    grid = read_grid(result.snapshots[-1][1])
    points = vtk_to_numpy(grid.GetPoints().GetData())[:, :2]
    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    starts = points[vtk_to_numpy(grid.GetCells().GetConnectivityArray())] @ [1, 1j]
    ends = np.roll(starts, -1)
    ends[offsets[1:] - 1] = starts[offsets[:-1]]
    sides = set(zip(starts, ends))
    assert sum(abs(b - a) for a, b in sides if (b, a) not in sides) == pytest.approx(perimeter)
    cells = result.cells()
    assert cells["area"].sum() == pytest.approx(area)
    assert np.array_equal(cells["cell_id"], np.arange(result.summary["cells"]))


@pytest.mark.sanitize
@cross(stepping=["local", "global"], order=[2, 1])
def test_a_flood_keeps_its_water_and_its_bits(run, gmsh, stepping, order):
    options = {"mesh.file": gmsh(MIXED), "scheme.order": order, "time.stepping": stepping}
    whole = run(FLOOD, options)
    assert_conforming(whole, 19.75, 26)
    balance, cells = whole.summary["balance"]["volume"], whole.cells()
    assert balance["boundary_inflow"] == pytest.approx(0.4, rel=1e-12)
    assert balance["sources"] == pytest.approx(0.1, rel=1e-11)
    assert abs(balance["residual"]) < 1e-13
    assert cells["h"].min() >= 0 and set(cells["level"]) >= {1, 2}

    run(FLOOD, {**options, "time.steps": 45}, output="parts", ranks=3)
    parts = run(FLOOD, options, args=["--restart"], output="parts", ranks=2)
    for key in ("checksum", "steps", "cell_updates", "mean_cells", "balance"):
        assert parts.summary[key] == whole.summary[key]
    for name in ("gauges.csv", "integrals.csv"):
        assert (parts.directory / name).read_bytes() == (whole.directory / name).read_bytes()
    for name in ("x", "level", "bed", "max_surface", "max_speed", "arrival_time", "max_depth"):
        assert np.array_equal(parts.cells()[name], cells[name])


def test_a_flood_has_the_maps_and_gauges_of_the_fine_mesh(run, gmsh):
    adaptive = run(FLOOD, {"mesh.file": gmsh(MIXED)})
    uniform = run(
        FLOOD.replace("[adapt]\nlevels = 2", ""), {"mesh.file": gmsh(MIXED), "mesh.refine": 2}
    )
    for name in ("fitted.h", "plain.h"):
        assert np.abs(adaptive.gauges[name] - uniform.gauges[name]).mean() < 0.003
    ours, theirs = adaptive.cells(), uniform.cells()
    for name in ("max_depth", "max_speed", "arrival_time"):
        total = np.sum(theirs[name].clip(0) * theirs["area"])
        assert np.sum(ours[name].clip(0) * ours["area"]) == pytest.approx(total, rel=0.04)
    assert ours["max_surface"] == pytest.approx(ours["bed"] + ours["max_depth"], abs=1e-9)


@cross(shape=["crossed", "quad"])
def test_no_tolerance_gives_the_refined_mesh_bit_for_bit(run, shape):
    options = {"mesh.x": "0 10", "mesh.y": "0 2", "mesh.cells": "5 2", "mesh.shape": shape}
    options |= {"model.bed": MOUND, "initial.surface": "x < 3 ? 1 : 0.3", "scheme.order": 2}
    adaptive = run(BASIN, options | {"adapt.tolerance": 0})
    uniform = run(BASIN.replace("[adapt]\nlevels = 3", ""), options | {"mesh.refine": 3})
    assert adaptive.summary["checksum"] == uniform.summary["checksum"]


@cross(order=[2, 1], bed=[MOUND, "0.3 * sin(3 * x) * cos(2 * y)"])
def test_a_lake_stays_at_rest_under_a_moving_patch(run, gmsh, order, bed):
    options = {"mesh.file": gmsh(MIXED), "model.bed": bed, "scheme.order": order}
    options |= {"adapt.tolerance": 0, "adapt.where": "abs(x - 4 * t) < 0.7 ? 2 : 0"}
    result = run(BASIN, options | {"adapt.levels": 2, "time.end": 2})
    cells, balance = result.cells(), result.summary["balance"]["volume"]
    assert cells["level"][cells["x"] < 5].max() == 0 and cells["level"].max() == 2
    assert cells["max_speed"].max() < 1e-12
    assert cells["surface"][cells["h"] > 0] == pytest.approx(0.4, abs=1e-13)
    assert abs(balance["residual"]) < 1e-13
    assert (abs(balance["sources"]) > 1e-9) == (bed == MOUND), "only a shore changes the volume"


def test_the_terrain_gains_detail_and_shores_are_resolved(run, gmsh):
    cells = run(BASIN, {"mesh.file": gmsh(MIXED), "model.bed": MOUND, "time.end": 0.05}).cells()
    bed = 0.6 * np.exp(-4 * ((cells["x"] - 6) ** 2 + (cells["y"] - 1) ** 2)) + 0.02 * cells["x"]
    shore = abs(bed - 0.4) < 0.02
    assert shore.sum() > 20 and (cells["level"][shore] == 3).all()
    assert cells["bed"][shore] == pytest.approx(bed[shore], abs=1e-12)
    assert cells["level"][cells["x"] < 2].max() == 0


@cross(quick=2, shape=["quad", "triangle", "crossed"], stepping=["local", "global"])
def test_a_dam_break_has_the_fine_error_on_a_few_of_the_cells(run, cases, shape, stepping):
    options = {"mesh.cells": "24 2", "mesh.x": "0 12", "mesh.y": "0 1", "mesh.shape": shape}
    case = cases / "shallow_water" / "dam_break.ini"
    uniform = run(case, options | {"mesh.refine": 4, "output.vtk": "no"}).summary
    result = run(case, options | {"adapt.levels": 4, "time.stepping": stepping})
    assert result.summary["errors"]["h"]["l1"] < 1.2 * uniform["errors"]["h"]["l1"]
    assert result.summary["mean_cells"] < 0.35 * uniform["cells"]
    for snapshot in range(5):
        cells = result.cells(snapshot)
        in_bore = (cells["x"] > 6) & (cells["h"] > 2.1) & (cells["h"] < 3.5)
        assert (cells["level"][in_bore] == 4).all()


def test_a_strip_of_triangles_one_cell_wide_is_refined(run, cases):
    options = {"mesh.cells": "12 1", "mesh.x": "0 12", "mesh.y": "0 1", "mesh.shape": "triangle"}
    case = cases / "shallow_water" / "dam_break.ini"
    uniform = run(case, options | {"mesh.refine": 3}).summary
    alone, shared = (run(case, options | {"adapt.levels": 3}, ranks=n).summary for n in (1, 3))
    assert alone["errors"]["h"]["l1"] < 1.2 * uniform["errors"]["h"]["l1"]
    assert shared["checksum"] == alone["checksum"]


@pytest.mark.verify
def test_the_faucet_on_triangles_has_the_fine_error(run, cases):
    case = cases / "two_fluid" / "faucet_gmsh.ini"
    options = {"geo.size": 0.5, "scheme.order": 2, "time.end": 0.3, "output.vtk": "no"}
    uniform = run(case, options | {"mesh.refine": 3}).summary
    adapted = run(case, options | {"adapt.levels": 3}).summary
    assert adapted["errors"]["void"]["l1"] < 1.2 * uniform["errors"]["void"]["l1"]
    assert adapted["mean_cells"] < 0.35 * uniform["cells"]


MODELS = [
    ("euler/toro_1", "rho", 50),
    ("two_fluid/faucet_1d", "void", 12),
    ("buckley_leverett/welge", "c", 25),
    ("euler/toro_3", "rho", 50),
    ("traffic/jam", "c", 25),
    ("shallow_water/dam_break_1d", "h", 25),
]


@cross(quick=3, model=MODELS, order=[2, 1])
def test_each_model_adapts_in_1d(run, cases, model, order):
    name, variable, cells = model
    options = {"mesh.cells": cells, "scheme.order": order, "output.vtk": "no"}
    uniform = run(cases / f"{name}.ini", options | {"mesh.refine": 4}).summary
    adaptive = run(cases / f"{name}.ini", options | {"adapt.levels": 4}).summary
    # The faucet's error at order 2 is mostly ripples, whose phase any change of mesh moves.
    allowed = 1.6 if (variable, order) == ("void", 2) else 1.3
    assert adaptive["errors"][variable]["l1"] < allowed * uniform["errors"][variable]["l1"]
    assert adaptive["mean_cells"] < 0.7 * uniform["cells"]
    for balance in adaptive["balance"].values():
        assert abs(balance["residual"]) < 1e-13 * max(
            abs(balance["initial"]), abs(balance["final"]), 1
        )


def test_a_rank_may_come_to_hold_one_level_of_a_stepped_bed(run, cases):
    case = cases / "shallow_water" / "step_transcritical.ini"
    options = {"mesh.cells": "4 4", "adapt.levels": 2, "time.steps": 3, "output.vtk": "no"}
    assert run(case, options, ranks=5).summary["checksum"] == run(case, options).summary["checksum"]


def test_a_square_crosses_periodic_joins_within_its_range(run):
    case = """
    [mesh]
    x = 0 1
    y = 0 1
    cells = 8 8
    shape = triangle
    [model]
    name = advection
    velocity_x = 1
    velocity_y = 0.5
    [scheme]
    order = 2
    [time]
    end = 1
    [adapt]
    levels = 2
    [initial]
    c = abs(x - 0.5) < 0.125 && abs(y - 0.625) < 0.125
    [boundary.left]
    type = periodic
    partner = right
    [boundary.bottom]
    type = periodic
    partner = top
    """
    result = run(case)
    cells = result.cells()
    assert cells["c"].min() >= -1e-14 and cells["c"].max() <= 1 + 1e-14
    assert np.sum(cells["c"] * cells["area"]) == pytest.approx(0.0625, rel=1e-13)
    assert np.average(cells["x"], weights=cells["c"] * cells["area"]) == pytest.approx(
        0.5, abs=0.005
    )
    assert (cells["level"][(cells["c"] > 0.2) & (cells["c"] < 0.8)] == 2).all()
    assert run(case, ranks=2).summary["checksum"] == result.summary["checksum"]


def test_a_wave_that_enters_still_water_is_caught(run):
    options = {"mesh.x": "0 20", "mesh.cells": 20, "time.end": 4, "scheme.order": 2}
    options |= {"boundary.left.type": "level", "boundary.left.surface": "t > 1 ? 0.5 : 0.4"}
    cells = run(BASIN, options).cells()
    in_bore = (cells["h"] > 0.41) & (cells["h"] < 0.49)
    assert 0 < in_bore.sum() < 5 and (cells["level"][in_bore] == 3).all()
    assert cells["x"][in_bore].mean() == pytest.approx(3 * (9.81 * 0.5 * 0.9 / 0.8) ** 0.5, abs=0.2)


def test_a_run_that_would_outgrow_its_memory_gives_up_levels(run):
    options = {"mesh.x": "0 1", "mesh.y": "0 1", "mesh.cells": "8 8", "time.steps": 2}
    options |= {"adapt.levels": 12, "adapt.tolerance": 0, "output.vtk": "no"}

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (6 * 10**8, 6 * 10**8))

    result = run(BASIN, options, preexec_fn=limit)
    assert "would have outgrown the memory" in result.stderr
    assert 4096 <= result.summary["cells"] < 10**6


@pytest.mark.verify
def test_sixteen_ranks_share_the_cells(run):
    options = {"mesh.x": "-20 20", "mesh.y": "-20 20", "mesh.cells": "8 8", "adapt.levels": 5}
    options |= {"initial.surface": "hypot(x - 8, y - 5) < 5 ? 6 : 2", "time.steps": 70}
    summary = run(BASIN, options | {"output.vtk": "no"}, ranks=16).summary
    assert summary["checksum"] == run(BASIN, options | {"output.vtk": "no"}).summary["checksum"]
    assert summary["partition"]["cells"]["max"] < 1.05 * summary["partition"]["cells"]["mean"]


@pytest.mark.parametrize(
    "case, options, reason",
    [
        ("burgers/shock", {"time.dt": 0.001}, "cannot adapt: time.dt"),
        ("acoustics/box_mode", {"scheme.flux": "centred"}, "cannot adapt: leap-frog"),
        ("buckley_leverett/five_spot", {}, "cannot adapt: a computed Darcy flow"),
        ("diffusion/decay", {}, "cannot adapt: an implicit step"),
        ("burgers/shock", {"adapt.levels": 17}, "16"),
        ("burgers/shock", {"adapt.variables": "rho"}, "'rho', which is not a variable"),
        ("burgers/shock", {"adapt.where": "-1"}, "where"),
        ("shallow_water/thacker", {"adapt.levels": 16}, "samples on each rank"),
    ],
)
def test_what_cannot_adapt_says_why(run, cases, case, options, reason):
    assert reason in run(cases / f"{case}.ini", {"adapt.levels": 2} | options, status=2).stderr


@cross(ranks=[2, 1])
def test_a_fault_that_only_finer_cells_meet_ends_the_run_cleanly(run, ranks):
    options = {"mesh.x": "0 10", "mesh.cells": 10, "initial.surface": "x < 2 ? 1 : 0.5"}
    options |= {"model.manning": "abs(x - 9.06) < 0.02 && t > 1 ? -1 : 0.01 * t", "time.end": 3}
    result = run(BASIN, options, ranks=ranks, status=2)
    assert "manning" in result.stderr and result.cells()["h"].min() > 0.4


def test_a_restart_needs_the_same_levels(run):
    options = {"mesh.x": "0 10", "mesh.cells": 10, "initial.surface": "x < 5 ? 1 : 0.5"}
    options |= {"output.checkpoint_every": 9}
    plain = BASIN.replace("[adapt]\nlevels = 3", "")
    run(BASIN, options, output="adaptive")
    run(plain, options, output="plain")
    again = {"args": ["--restart"], "status": 2}
    assert "holds an adapted mesh" in run(plain, options, output="adaptive", **again).stderr
    assert "without [adapt]" in run(BASIN, options, output="plain", **again).stderr
    fewer = run(BASIN, options | {"adapt.levels": 2}, output="adaptive", **again)
    assert "adapt.levels = 3" in fewer.stderr
