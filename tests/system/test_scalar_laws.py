"""Advection, Burgers, traffic, Buckley-Leverett and the linear system."""

import numpy as np
import pytest

import harness

UPWIND = ["srnhr", "rusanov", "hll", "srnhs", "roe", "vfroe", "vffc", "steger_warming", "godunov"]
WELGE = harness.CASES / "buckley_leverett" / "welge.ini"
FLOOD = harness.CASES / "buckley_leverett" / "five_spot.ini"
SWIRL = harness.CASES / "advection" / "swirl.ini"
SYSTEM = harness.CASES / "linear_system" / "imposed_ends.ini"
SMALL_FLOOD = {"mesh.cells": "10 10", "mesh.shape": "crossed", "time.end": "60 * day"}
TRACER = {"model.name": "advection", "model.mobility_ratio": "", "darcy.well.injector.c": 1}

LINE = """
[mesh]
x = -1 1
cells = 100

[model]
name = advection

[time]
end = 0.5

[initial]
c = 0

[boundary.default]
type = open
"""


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("flux", UPWIND)
def test_buckley_leverett_finds_the_welge_shock(run, flux, order):
    """The tangent from (0, 0) touches f at sqrt(M / (1 + M)), with the shock's speed as slope."""
    cells = run(WELGE, {"scheme.flux": flux, "scheme.order": order, "mesh.cells": 1000}).cells()
    front = np.sqrt(0.5 / 1.5)
    reach = 0.5 * front / (front**2 + 0.5 * (1 - front) ** 2)
    assert cells["x"][cells["c"] > front / 2].max() == pytest.approx(reach, abs=0.005)
    assert np.interp(reach - 0.015, cells["x"], cells["c"]) == pytest.approx(front, abs=0.02)
    behind = (cells["x"] > reach - 0.05) & (cells["x"] < reach)
    assert (cells["c"] - cells["exact_c"])[behind].max() < 0.008, "a plateau stands above the fan"
    assert cells["c"].min() >= 0 and cells["c"].max() <= 1 + 1e-14


def test_a_limiter_that_misses_the_welge_shock_gets_a_notice(run):
    assert "van_leer and minmod" in run(WELGE, {"scheme.limiter": "superbee"}).stderr
    assert run(WELGE).stderr == ""


@pytest.mark.parametrize("flux", ["srnhr", "roe", "rusanov", "godunov"])
@pytest.mark.parametrize(
    ("name", "left", "right", "bed", "velocity"),
    [
        ("burgers", 1, -1, 0, 1),
        ("burgers", 0.5, -1.5, 0, -1),
        ("burgers", -0.5, -1.5, 0.3, 1),
        ("traffic", 0.9, 0.1, None, 1),
        ("traffic", 1, 0.2, None, -1),
        ("advection", 5, 2, 1, -1),
    ],
)
def test_riemann_problems_converge(run, flux, name, left, right, bed, velocity):
    settings = {
        "model.name": name,
        "model.velocity_x": velocity,
        "model.bed": f"x < 0 ? 0 : {bed}" if bed else "",
        "initial.c": f"x < 0 ? {left} : {right}",
        "scheme.flux": flux,
        "exact.solution": "riemann",
        "mesh.cells": 1600,
        "output.vtk": "no",
    }
    assert run(LINE, settings).summary["errors"]["c"]["l1"] < 0.004


@pytest.mark.parametrize("flux", UPWIND)
@pytest.mark.parametrize(("name", "steady"), [("advection", "exp(-Z)"), ("burgers", "3 - Z")])
def test_a_steady_flow_over_a_rough_bed_is_kept(run, flux, name, steady):
    bed = "(sin(40 * x) * (abs(x) < 0.8) / 2)"
    state = steady.replace("Z", bed)
    settings = {"model.name": name, "model.bed": bed, "initial.c": state, "exact.c": state}
    errors = run(LINE, {**settings, "scheme.flux": flux, "output.vtk": "no"}).summary["errors"]
    assert errors["c"]["linf"] < 1e-12


def test_a_high_step_keeps_the_scalar_positive(run):
    settings = {"model.bed": "3 * (x > 0)", "initial.c": "x > 0", "time.steps": 1}
    assert run(LINE, settings).cells()["c"].min() >= 0


@pytest.mark.parametrize(
    "settings",
    [
        # c exp(z) is carried unchanged.
        {"model.bed": "cos(pi * x) / 2", "exact.c": "exp(sin(pi * (x - t)) - cos(pi * x) / 2)"},
        # A velocity that spreads the scalar out, and one that turns round.
        {"model.velocity_x": "x", "exact.c": "exp(-t) * exp(-20 * (x * exp(-t))^2)"},
        {"model.velocity_x": "cos(5 * t)", "exact.c": "exp(-40 * (x - sin(5 * t) / 5)^2)"},
        {"model.porosity": "1 / (2 + x)", "exact.c": "sin(2 * (ln(2 + x) - t))"},
    ],
    ids=["bed", "spreading", "unsteady", "porosity"],
)
def test_advection_is_of_second_order(run, observed_order, settings):
    exact = settings["exact.c"]
    settings = {**settings, "initial.c": exact, "scheme.order": 2}
    settings |= {"boundary.default.type": "inflow", "boundary.default.c": exact}
    summaries = [run(LINE, {**settings, "mesh.refine": level}).summary for level in (1, 3)]
    assert observed_order([s["errors"]["c"]["l1"] for s in summaries], [4, 1]) > 1.8
    assert abs(summaries[1]["balance"]["c"]["residual"]) < 1e-12


@pytest.mark.parametrize("scheme", [{"order": 1}, {"order": 2}, {"order": 1, "alpha": "limited"}])
def test_a_swirl_keeps_its_range_on_triangles(run, gmsh, scheme):
    settings = {"mesh.file": gmsh(harness.CASES / "darcy" / "square.geo"), "initial.c1": 0.7}
    settings |= {f"mesh.{key}": "" for key in ("x", "y", "cells", "shape")}
    settings |= {f"scheme.{key}": value for key, value in scheme.items()}
    result = run(SWIRL, {**settings, "time.end": 0.5})
    cells = result.cells()
    assert np.abs(cells["c1"] - 0.7).max() < 1e-4, "the edges' fluxes have a divergence"
    assert cells["c2"].min() > -1e-12 and 0.7 < cells["c2"].max() < 1 + 1e-4
    account = result.summary["balance"]["c2"]
    assert account["final"] == pytest.approx(account["initial"], rel=1e-13)


def test_several_scalars_move_as_each_would_alone(run):
    shapes = ["x < 0", "sin(3 * x)", "abs(x)"]
    common = {"scheme.order": 2, "model.velocity_x": "1 + x / 2", "boundary.default.type": "inflow"}
    several = {f"initial.c{k}": shape for k, shape in enumerate(shapes, 1)}
    several |= {f"boundary.default.c{k}": k for k in (1, 2, 3)}
    together = run(LINE, {**common, **several, "model.scalars": 3, "initial.c": ""}).cells()
    assert "c4" not in together
    for k, shape in enumerate(shapes, 1):
        alone = run(LINE, {**common, "initial.c": shape, "boundary.default.c": k}).cells()
        np.testing.assert_array_equal(together[f"c{k}"], alone["c"])


@pytest.mark.parametrize("flux", ["srnhr", "hll", "roe"])
def test_traffic_flows_where_no_wave_moves(run, flux):
    settings = {"model.name": "traffic", "initial.c": 0.5, "exact.c": 0.5, "scheme.flux": flux}
    assert run(LINE, settings).summary["errors"]["c"]["linf"] < 1e-14


@pytest.mark.parametrize("order", [1, 2])
def test_a_queue_forms_behind_a_slow_stretch(run, order):
    """The stretch passes 0.4 / 4 at most, so the queue's density is the root of c (1 - c) = 0.1."""
    settings = {"model.name": "traffic", "model.velocity_x": "x < 0 ? 1 : 0.4", "initial.c": 0.3}
    cells = run(LINE, {**settings, "scheme.order": order, "time.end": 3}).cells()
    assert np.interp(-0.2, cells["x"], cells["c"]) == pytest.approx(0.5 + np.sqrt(0.15), abs=0.01)


def test_cars_stop_at_a_wall(run):
    settings = {"model.name": "traffic", "initial.c": 0.4, "boundary.default.type": "wall"}
    cells = run(LINE, {**settings, "time.end": 8}).cells()
    assert np.abs(cells["c"] - (cells["x"] > 0.2)).mean() < 0.01
    assert cells["c"].min() >= -1e-14 and cells["c"].max() <= 1 + 1e-14


@pytest.mark.parametrize("model", [{}, TRACER], ids=["buckley_leverett", "advection"])
def test_a_computed_flow_keeps_a_uniform_scalar(run, model):
    settings = {**SMALL_FLOOD, **model, "initial.c": 0.4, "darcy.well.injector.c": 0.4}
    settings["model.porosity"] = "0.2 + 0.1 * sin(x)"
    cells = run(FLOOD, settings, args=["--", "-ksp_rtol", "1e-5"]).cells()
    assert np.abs(cells["c"] - 0.4).max() < 1e-12


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("model", [{}, TRACER], ids=["buckley_leverett", "advection"])
def test_a_flood_keeps_its_bounds_and_its_water(run, model, order):
    result = run(FLOOD, {**SMALL_FLOOD, **model, "scheme.order": order, "time.end": "120 * day"})
    for snapshot in range(len(result.snapshots)):
        c = result.cells(snapshot)["c"]
        assert c.min() > -1e-12 and c.max() < 1 + 1e-12
    # No water has come out after 20 days, so all that was injected is in the pores.
    early = result.cells(1)
    assert 0.2 * early["c"] @ early["area"] == pytest.approx(400, rel=1e-6)
    assert result.gauges["producer.c"][-1] > 0.3
    assert abs(result.summary["balance"]["c"]["residual"]) < 1e-9


def test_a_flood_through_layers_is_the_welge_solution(run):
    """Heads of 1 and 0 across conductivities of 1 and 1/3 drive 0.5 m/s, or 2 m/s in the pores."""
    flow = {"mesh.x": "0 1", "model.porosity": 0.25, "initial.c": 0, "time.end": 0.25}
    flow |= {"darcy.conductivity": "x < 0.5 ? 1 : 1 / 3", "exact.solution": ""}
    flow |= {"boundary.left.type": "inflow", "boundary.left.c": 1}
    for side, head in (("left", 1), ("right", 0)):
        flow |= {f"darcy.boundary.{side}.type": "dirichlet", f"darcy.boundary.{side}.value": head}
    flood, given = run(WELGE, flow).cells(), run(WELGE).cells()
    exact = np.interp(flood["x"], given["x"], given["exact_c"])
    assert np.abs(flood["c"] - exact).mean() < 0.004
    assert flood["velocity"][:, 0] == pytest.approx(0.5)


def test_a_flood_restarts_on_other_ranks(run):
    settings = {**SMALL_FLOOD, "darcy.well.injector.c": "t < 30 * day ? 1 : 0.5"}
    run(FLOOD, {**settings, "time.steps": 40, "output.checkpoint_every": 1e30}, output="a", ranks=3)
    resumed = run(FLOOD, settings, output="a", args=["--restart"], ranks=2)
    np.testing.assert_allclose(resumed.cells()["c"], run(FLOOD, settings).cells()["c"], atol=1e-5)


@pytest.mark.parametrize("flux", [*UPWIND, "lax_friedrichs", "lax_wendroff"])
def test_a_linear_system_takes_the_values_at_its_ends(run, flux):
    result = run(SYSTEM, {"scheme.flux": flux, "mesh.cells": 2000})
    states = np.column_stack([result.cells()[f"c{k}"] for k in (1, 2, 3)])
    for x, expected in ((-9.7, [1, 0, 1.5]), (0, [-9, 1, -2.5]), (9.7, [2, 2, 2])):
        assert states[int((x + 10) * 100)] == pytest.approx(expected, abs=1e-3)


def test_a_linear_system_matches_its_riemann_solution_on_triangles(run, observed_order):
    settings = {
        "model.name": "linear_system",
        "model.matrix": "0 4 1 0",
        "exact.solution": "riemann",
    }
    settings |= {"initial.c": "", "initial.c1": "x < 0", "initial.c2": 0.5, "time.end": 0.3}
    settings |= {"mesh.y": "0 0.1", "mesh.cells": "40 2", "mesh.shape": "triangle"}
    settings |= {"scheme.order": 2, "boundary.left.type": "inflow"}
    settings |= {"boundary.left.c1": 1, "boundary.left.c2": 0.5}
    errors = [run(LINE, {**settings, "mesh.refine": n}).summary["errors"]["c2"] for n in (0, 2)]
    assert observed_order([error["l1"] for error in errors], [4, 1]) > 0.55  # 2/3 in the limit


@pytest.mark.parametrize(
    ("case", "settings", "message"),
    [
        (LINE, {"initial.c": ""}, "needs c"),
        (LINE, {"model.scalars": 7}, "scalars"),
        (LINE, {"model.scalars": 2, "initial.c": "", "initial.c1": 1}, "each of c1, c2"),
        (LINE, {"boundary.default.type": "inflow"}, "needs the value"),
        (LINE, {"model.name": "traffic", "initial.c": 1.5}, "initial"),
        (LINE, {"model.name": "traffic", "scheme.flux": "steger_warming"}, "godunov"),
        (LINE, {"model.name": "burgers", "darcy.conductivity": 1}, "darcy"),
        (LINE, {"scheme.flux": "centred", "model.bed": "x"}, "upwind flux"),
        (FLOOD, {"model.velocity_x": 1}, "computes the velocity"),
        (SYSTEM, {"model.matrix": "1 2 3"}, "square"),
        (SYSTEM, {"model.matrix": "0 1 -1 0"}, "not hyperbolic"),
    ],
    ids=lambda value: value if isinstance(value, str) and value != LINE else "",
)
def test_bad_input_is_refused(run, case, settings, message):
    assert message in run(case, settings, status=2).stderr
