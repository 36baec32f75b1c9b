"""integrals.csv, against the budgets that it must close and against exact flows."""

import math

import numpy as np
import pytest

from ressac import read

from harness import cross

BASIN = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 10, 2}; Mesh.MeshSizeMax = 0.4;'
BASIN += 'Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Surface(1) = {1};'
RIVER = """
[mesh]
x = 0 10
y = 0 2
cells = 20 4
[model]
name = shallow_water
rain = 0.01
[time]
end = 3
[initial]
h = x < 4 ? 1 : 0.2
[boundary.left]
type = inflow
discharge = 1 + t
[boundary.right]
type = open
[boundary.default]
type = wall
[cross_section.slant]
from = 4.3 -1
to = 6.1 3
[integral.beyond]
value = h * (x > 4.3 + 0.45 * (y + 1))
[integral.area_beyond]
value = x > 4.3 + 0.45 * (y + 1)
[output]
gauge_every = 0.03
"""


def residual(table, quantity, boundaries):
    """Of the budget in each row, over the largest of its terms."""
    terms = [table[f"{name}.{quantity}_total"] for name in boundaries]
    terms += [table[f"{quantity}.sources"], table[quantity][0] + 0 * terms[0], -table[quantity]]
    return np.abs(sum(terms)).max() / max(np.abs(terms).max(), 1e-300)


@pytest.mark.sanitize
@pytest.mark.parametrize("order", [2, pytest.param(1, marks=pytest.mark.verify)])
def test_budgets_close_and_the_bytes_survive_ranks_and_restarts(run, gmsh, order):
    options = {"mesh.file": gmsh(BASIN), "scheme.order": order, "output.checkpoint_every": 9}
    whole = run(RIVER, options)
    table = read(whole.directory).integrals
    assert residual(table, "volume", ["left", "right", "default"]) < 1e-14
    assert not table["default.volume_total"].any() and table["right.volume_total"][-1] < -0.1
    assert table["volume.sources"] == pytest.approx(0.2 * table["time"])
    # The cells beyond the section gain what crosses it, less what leaves, and their rain.
    gain = table["slant.volume_total"] + table["right.volume_total"]
    gain += 0.01 * table["time"] * table["area_beyond"]
    assert table["beyond"] - table["beyond"][0] == pytest.approx(gain, abs=1e-12)

    run(RIVER, {**options, "time.steps": 37}, output="parts", ranks=3)
    parts = run(RIVER, options, args=["--restart"], output="parts")
    assert (parts.directory / "integrals.csv").read_bytes() == (
        whole.directory / "integrals.csv"
    ).read_bytes()


def test_a_uniform_stream_crosses_each_section_at_its_own_rate(run):
    sections = {"whole": ("5.1 0", "5.1 2"), "back": ("3 2", "3 0"), "outlet": ("10 0", "10 2")}
    sections |= {"inlet": ("0 0", "0 2"), "low": ("7 0", "7 0.75"), "high": ("7 0.75", "7 2")}
    options = {"model.rain": 0, "initial.h": 1, "initial.u": 0.5, "boundary.left.type": "open"}
    options |= {"boundary.left.discharge": "", "time.end": 0.1}
    for name, ends in sections.items():
        options |= dict(zip([f"cross_section.{name}.from", f"cross_section.{name}.to"], ends))
    table = read(run(RIVER, options).directory).integrals
    rates = {name: table[f"{name}.volume_rate"] for name in ["slant", *sections]}
    for name in ("slant", "whole", "outlet", "inlet"):
        assert rates[name] == pytest.approx(1), name
    assert rates["back"] == pytest.approx(-1) and rates["low"] + rates["high"] == pytest.approx(1)
    assert table["whole.volume_total"] == pytest.approx(table["time"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cross_section.slant.from": "20 0", "cross_section.slant.to": "20 2"}, "no two cells"),
        ({"integral.volume.value": "h"}, "two columns called volume"),
        ({"integral.beyond.value": "surfce"}, "surface"),
    ],
)
def test_bad_input(run, options, message):
    assert message in run(RIVER, options, status=2).stderr


MODELS = [
    ("acoustics/pulse_uniform", {"scheme.flux": "centred", "scheme.order": ""}),
    ("advection/swirl", {}),
    ("buckley_leverett/five_spot", {}),
    ("burgers/bed_step", {}),
    ("darcy/five_spot", {}),
    ("diffusion/column", {}),
    ("diffusion/plume", {}),
    ("euler/oblique_shock", {}),
    ("linear_system/imposed_ends", {}),
    ("shallow_water/step_dam_break", {}),
    ("traffic/green_light", {}),
    ("two_fluid/faucet", {}),
    ("two_fluid/faucet", {"scheme.integrator": "semi_implicit"}),
]


@pytest.mark.verify
@pytest.mark.parametrize(("name", "options"), MODELS)
def test_every_model_closes_its_budgets(run, cases, name, options):
    options = {**options, "output.integrals": "yes", "time.steps": 60, "output.gauge_every": ""}
    result = read(run(cases / f"{name}.ini", options, ranks=2).directory)
    sections = [section.partition(".") for section in result.case]
    table = result.integrals
    for quantity, balance in result.summary["balance"].items():
        names = [
            n for kind, _, n in sections if kind == "boundary" and f"{n}.{quantity}_total" in table
        ]
        entered = sum(table[f"{n}.{quantity}_total"][-1] for n in names)
        size = max(map(abs, balance.values()))
        assert entered == pytest.approx(balance["boundary_inflow"], abs=1e-13 * size)
        assert table[quantity][-1] == balance["final"]
        if names and len(table["time"]) > 1:
            assert residual(table, quantity, names) < 1e-8


DOUBLET_MESH = """
SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 2000};
Point(8) = {-50, 0, 0}; Point(9) = {50, 0, 0}; Point{8, 9} In Surface{1};
Field[1] = MathEval; Field[1].F = "4 + 0.2 * Sqrt((Fabs(x) - 50)^2 + y^2)"; Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""
# Muskat's doublet. The tracer first arrives at T, and the pumped water has c = 1/2 at 3 T.
DOUBLET = """
[constants]
T = pi * 0.25 * 100^2 / 3e-3
[model]
porosity = 0.25
[darcy]
conductivity = 1e-4
[darcy.boundary.default]
type = wall
[darcy.well.in]
x = -50
y = 0
rate = 1e-3
c = 1
[darcy.well.out]
x = 50
y = 0
rate = -1e-3
[boundary.default]
type = wall
[initial]
c = 0
[time]
end = 3 * T
[output]
integrals = yes
gauge_every = T / 4
"""


@pytest.mark.parametrize(
    "options",
    [
        {"model.name": "advection", "scheme.order": 2},
        pytest.param({"model.name": "diffusion", "model.diffusivity": 0}, marks=pytest.mark.verify),
    ],
)
def test_a_pumped_well_reports_its_concentration(run, gmsh, options):
    table = read(run(DOUBLET, {**options, "mesh.file": gmsh(DOUBLET_MESH)}).directory).integrals
    assert table["out.c"][-1] == pytest.approx(0.5, abs=0.02) and table["out.c"][1] < 1e-3
    assert table["in.c"] == pytest.approx(1)
    assert table["in.c_total"][-1] == pytest.approx(math.pi * 2500)
    assert table["in.c_total"] + table["out.c_total"] == pytest.approx(table["c.sources"])


@cross(mesh=[{"adapt.levels": 2}, {"mesh.map_x": "x^3 / 100"}], ranks=[1, 3, 7])
def test_short_sections_end_to_end_count_what_one_long_section_does(run, mesh, ranks):
    """Each piece spans one cell of the coarsest mesh, and is found on its own."""
    pieces, graded = {}, "mesh.map_x" in mesh
    y = np.linspace(0.01, 1.99, 5)
    ends = [f"{4.3 + 0.45 * (at + 1)} {at}" for at in y]
    for i in range(4):
        pieces |= {f"cross_section.p{i}.from": ends[i], f"cross_section.p{i}.to": ends[i + 1]}
    table = read(run(RIVER, {**mesh, **pieces, "time.end": 1}, ranks=ranks).directory).integrals
    total = sum(table[f"p{i}.volume_total"] for i in range(4))
    assert total[-1] > 0.5 and total == pytest.approx(table["slant.volume_total"], abs=1e-12)
    if graded:
        stored = table["beyond"] - table["beyond"][0] - table["right.volume_total"]
        assert total == pytest.approx(stored - 0.01 * table["time"] * table["area_beyond"])
