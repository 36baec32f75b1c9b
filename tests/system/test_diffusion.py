"""The theta scheme: orders, stability limits, advection, restarts and transport in a Darcy flow."""

import re
import signal
import time

import numpy as np
import pytest

import harness
from harness import CASES

SQUARE = CASES / "darcy" / "square.geo"
COLUMN = CASES / "diffusion" / "column.ini"
PLUME = CASES / "diffusion" / "plume.ini"

ROD = """
    [mesh]
    x = 0 1
    cells = 20
    [model]
    name = diffusion
    diffusivity = 1
    [time]
    end = 0.1
    [boundary.default]
    type = dirichlet
    value = 0
"""
PLATE = {"mesh.y": "0 1", "mesh.cells": "12 12"}

# Water goes from one well to another through a patchy medium, in a closed box.
DOUBLET = """
    [mesh]
    x = 0 1
    y = 0 1
    cells = 12 12
    shape = crossed
    [model]
    name = diffusion
    diffusivity = 1e-3
    porosity = 0.2
    [darcy]
    conductivity = 10^(2 * sin(9 * x) * cos(7 * y))
    [darcy.boundary.default]
    type = wall
    [darcy.well.in]
    x = 0.25
    y = 0.25
    rate = 0.1
    c = 1
    [darcy.well.out]
    x = 0.9
    y = 0.8
    rate = -0.1
    [boundary.default]
    type = wall
    [time]
    end = 2
    dt = 0.1
"""


def error(result, norm="l2"):
    return result.summary["errors"]["c"][norm]


def assert_balanced(result):
    balance = dict(result.summary["balance"]["c"])
    assert abs(balance.pop("residual")) < 1e-10 * max(map(abs, balance.values()))


@pytest.mark.parametrize(("theta", "order"), [(0.5, 2), (1, 1), (0, 1)])
def test_the_order_in_time(run, observed_order, theta, order):
    """The solution is linear in space, so that all of the error is the steps'."""
    overrides = {
        "mesh.cells": 4,
        "scheme.theta": theta,
        "time.end": 1,
        "model.diffusivity": 0.1,
        "model.porosity": 0.5,
        "model.source": "0.5 * 3 * (1 + x) * cos(3 * t)",
        "boundary.default.value": "sin(3 * t)",
        "boundary.right.type": "neumann",
        "boundary.right.value": "0.1 * sin(3 * t)",
        "exact.c": "(1 + x) * sin(3 * t)",
    }
    results = [run(ROD, overrides | {"time.dt": dt}) for dt in (0.02, 0.01)]
    assert observed_order([error(result) for result in results]) == pytest.approx(order, abs=0.05)
    assert results[1].summary["steps"] == 100
    assert results[1].summary["linear_solver"]["preconditioners"] == (theta > 0)
    assert_balanced(results[1])


@pytest.mark.parametrize(("upwind", "low", "high"), [(0, 1.9, 2.1), (1, 0.8, 1.1)])
def test_advection_diffusion_converges_to_erfc(run, observed_order, upwind, low, high):
    results = [run(COLUMN, {"scheme.upwind": upwind, "mesh.refine": level}) for level in (0, 1)]
    assert low < observed_order([error(result) for result in results]) < high
    assert_balanced(results[0])


def test_the_upwinding_weight_is_a_diffusion(run):
    """In 1D a weight gamma adds gamma |a| dx / 2 to the diffusivity."""
    periodic = {
        "model.velocity_x": -2,
        "initial.c": "sin(2 * pi * x)",
        "boundary.left.type": "periodic",
        "boundary.left.partner": "right",
        "time.dt": 0.01,
    }
    case = ROD[: ROD.index("[boundary")]
    weighted = run(case, periodic | {"scheme.upwind": 0.4, "model.diffusivity": 0})
    centred = run(case, periodic | {"scheme.upwind": 0, "model.diffusivity": 0.4 * 2 / 20 / 2})
    assert np.abs(weighted.cells()["c"] - centred.cells()["c"]).max() < 1e-10
    assert centred.cells()["c"].max() > 0.5


@pytest.mark.parametrize(("quads", "flux"), [(0, "tpfa"), (0, "multipoint"), (1, "multipoint")])
def test_a_drifting_gaussian_is_of_second_order(run, gmsh, observed_order, quads, flux):
    spread = "(0.02 + 4 * 0.05 * t)"
    exact = f"0.02 / {spread} * exp(-((x - 0.3 - t)^2 + (y - 0.4 - t / 2)^2) / {spread})"
    overrides = {
        "mesh.x": "",
        "mesh.cells": "",
        "model.diffusivity": 0.05,
        "model.velocity_x": 1,
        "model.velocity_y": 0.5,
        "scheme.theta": 0.5,
        "scheme.flux": flux,
        "time.end": 0.3,
        "initial.c": exact,
        "boundary.default.value": exact,
        "exact.c": exact,
    }
    results = [
        run(
            ROD,
            overrides | {"mesh.file": gmsh(SQUARE, size=size, quads=quads), "time.dt": size / 2},
        )
        for size in (0.05, 0.025)
    ]
    cells = [result.summary["cells"] for result in results]
    assert observed_order([error(result) for result in results], cells=cells) > 1.8


def test_a_velocity_that_varies_in_time_keeps_its_preconditioner(run, observed_order):
    exact = "x - sin(5 * t)"
    overrides = {
        "model.velocity_x": "5 * cos(5 * t)",
        "scheme.theta": 0.5,
        "time.end": 1,
        "initial.c": exact,
        "boundary.default.value": exact,
        "boundary.right.type": "neumann",
        "boundary.right.value": 1,
        "exact.c": exact,
    }
    results = [run(ROD, overrides | {"time.dt": dt}) for dt in (0.02, 0.01)]
    assert observed_order([error(result) for result in results]) > 1.9
    assert results[0].summary["linear_solver"]["preconditioners"] < results[0].summary["steps"] / 4


@pytest.mark.parametrize(
    ("overrides", "limit"),
    [
        ({"scheme.theta": 0}, 0.05**2 / 2),
        ({"scheme.theta": 0.25, "model.porosity": 0.3}, 0.3 * 0.05**2 / (2 * (1 - 2 * 0.25))),
        ({"scheme.theta": 0} | PLATE, 1 / 12**2 / 4),
        ({"scheme.theta": 0, "model.diffusivity": 0, "model.velocity_x": 2}, 0.05 / 2),
        (
            {
                "scheme.theta": 0,
                "model.diffusivity": 1e-3,
                "model.velocity_x": 2,
                "scheme.upwind": 0,
            },
            2 * 1e-3 / 2**2,
        ),
    ],
    ids=["explicit", "theta 1/4", "2D", "upwind", "centred"],
)
def test_an_unstable_step_is_refused_with_the_limit(run, overrides, limit):
    rough = overrides | {"initial.c": "sin(1e4 * (x + 3 * y)^2)", "time.end": 200 * limit}
    message = run(ROD, rough | {"time.dt": 1.02 * limit}, status=2).stderr
    stated = float(re.search(r"limit on this mesh is (\S+);", message)[1])
    assert stated == pytest.approx(limit, rel=1e-5)
    assert np.abs(run(ROD, rough | {"time.dt": stated}).cells()["c"]).max() < 1.5


def test_an_explicit_run_on_right_triangles_chooses_a_usable_step(run):
    mode = "sin(pi * x) * sin(pi * y) * exp(-2 * pi^2 * t)"
    overrides = {"mesh.shape": "triangle", "scheme.theta": 0, "initial.c": mode, "exact.c": mode}
    result = run(ROD, PLATE | overrides)
    assert result.summary["flux"] == "multipoint"
    assert result.summary["steps"] < 500
    assert error(result) < 2e-3


def test_a_sharp_front_stays_within_its_bounds(run, gmsh):
    overrides = {
        "mesh.x": "",
        "mesh.cells": "",
        "mesh.file": gmsh(SQUARE, size=0.05),
        "model.diffusivity": 1e-4,
        "region.clay.diffusivity": 0,
        "model.velocity_x": 1,
        "model.velocity_y": 0.3,
        "time.end": 1.2,
        "boundary.left.type": "inflow",
        "boundary.left.c": "y < 0.5 ? 1 : 0",
    }
    result = run(ROD, overrides)
    c = result.cells()["c"]
    assert -1e-10 < c.min() < 0.01
    assert 0.99 < c.max() < 1 + 1e-10
    assert result.summary["boundary_flux"]["left"] == pytest.approx(0.5, rel=1e-9)
    assert_balanced(result)


def test_a_point_source_in_a_closed_box_adds_its_mass(run):
    overrides = {
        "boundary.default.type": "wall",
        "boundary.default.value": "",
        "well.spill.x": 0.5,
        "well.spill.y": 0.4,
        "well.spill.rate": "6 * t",
        "scheme.theta": 0.5,
        "model.porosity": "0.2 + 0.1 * x",
    }
    cells = run(ROD, PLATE | overrides).cells()
    mass = cells["c"] @ (cells["area"] * (0.2 + 0.1 * cells["x"]))
    assert mass == pytest.approx(3 * 0.1**2, rel=1e-10)


@pytest.mark.parametrize("flux", ["tpfa", "multipoint"])
def test_a_computed_flow_keeps_a_uniform_concentration(run, flux):
    """That holds only if every cell's fluxes balance, across the ranks too."""
    result = run(DOUBLET, {"initial.c": 1, "darcy.flux": flux, "exact.c": 1}, ranks=3)
    assert result.summary["darcy"]["flux"] == flux
    assert error(result, "linf") < 1e-9


def test_a_computed_flow_carries_like_the_same_flow_given(run):
    flow = {
        "model.velocity_x": "",
        "darcy.conductivity": 0.5,
        "darcy.boundary.left.type": "dirichlet",
        "darcy.boundary.left.value": 4,
        "darcy.boundary.right.type": "dirichlet",
        "darcy.boundary.right.value": 0,
    }
    step = {"time.dt": 0.01}
    computed = run(COLUMN, flow | step)
    assert np.abs(computed.cells()["c"] - run(COLUMN, step).cells()["c"]).max() < 1e-9
    assert np.abs(computed.cells(0)["velocity"][:, 0] - 1).max() < 1e-9


def test_a_restart_on_other_ranks_agrees_with_the_unbroken_run(run):
    overrides = {"scheme.theta": 0.5, "darcy.well.in.c": "1 + t", "output.checkpoint_every": 1}
    whole = run(DOUBLET, overrides)
    run(DOUBLET, overrides | {"time.end": 1}, ranks=3, output="broken")
    resumed = run(DOUBLET, overrides, ranks=2, output="broken", args=["--restart"])
    assert np.abs(resumed.cells()["c"] - whole.cells()["c"]).max() < 1e-8
    assert resumed.summary["steps"] == 20
    assert_balanced(resumed)


def test_petsc_leaves_the_runs_signal_handlers_alone(tmp_path):
    words = ["run", COLUMN, "--set", "time.dt=1e-8", "--set", "output.every=1e-5"]
    with harness.start([harness.RESSAC, *words, "--output", tmp_path]) as process:
        try:
            deadline = time.monotonic() + harness.TIMEOUT
            while not (tmp_path / "solution_0001.pvtu").exists():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            process.send_signal(signal.SIGTERM)
            process.communicate(timeout=harness.TIMEOUT)
        finally:
            harness.kill(process)
    assert process.returncode == 75
    assert (tmp_path / "checkpoint.h5").exists()


def test_the_plume_is_accounted_for(run):
    result = run(PLUME, {"scheme.theta": 1, "time.dt": "year / 4", "time.end": "year"})
    leaked = 5e-9 * 40 * 50 * 365.25 * 86400
    balance = result.summary["balance"]["c"]
    assert balance["sources"] == pytest.approx(leaked, rel=0.01)
    assert_balanced(result)
    cells = result.cells()
    assert cells["c"].min() > -1e-12
    assert np.average(cells["x"], weights=cells["c"] * cells["area"]) > 130


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"scheme.theta": 1.5}, "theta"),
        ({"scheme.upwind": 2, "model.velocity_x": 1}, "0 (centred) to 1 (upwind)"),
        ({"model.porosity": 0}, "porosity"),
        ({"model.velocity_x": 1, "darcy.conductivity": 1}, "keep one of them"),
        ({"darcy.conductivity": 1}, "[darcy.boundary.default]"),
        (
            {"scheme.theta": 0, "scheme.upwind": 0, "model.diffusivity": 0, "model.velocity_x": 1},
            "unstable at any step",
        ),
    ],
)
def test_bad_input_gets_one_message(run, overrides, words):
    message = run(ROD, overrides, status=2).stderr
    assert words in message
    assert message.count("\n") == 1
