"""The void's waves stay stable and travel at their speed: counterflow, bubbles and faint voids."""

import json
import random

import numpy as np
import pytest
from random_cases.bubbles import drag_in_still_liquid

from harness import CASES

FOLDER = CASES / "two_fluid"
SEMI = {"scheme.integrator": "semi_implicit"}
slow = pytest.mark.verify

RING = """
    [mesh]
    x = 0 1
    cells = 60
    [model]
    name = two_fluid
    gravity_x = 0
    [scheme]
    integrator = semi_implicit
    [time]
    end = 100
    steps = 600
    [boundary.left]
    type = periodic
    partner = right
"""

TANK = """
    [mesh]
    x = 0 0.5
    y = 0 1
    cells = 20 40
    [model]
    name = two_fluid
    gravity_x = 0
    gravity_y = -9.81
    drag_linear = 5e4
    [scheme]
    integrator = semi_implicit
    order = 2
    [time]
    end = 1
    [initial]
    void = 0.002 + 0.02 * exp(-((x - 0.25)^2 + (y - 0.25)^2) / 0.08^2)
    p = 1e5 + 988 * 9.81 * (1 - y)
    v_vapour = 0.181
    [boundary.bottom]
    type = inflow
    void = 0.002
    u_liquid = 0
    v_vapour = 0.181
    [boundary.top]
    type = outflow
    p = 1e5
    [boundary.default]
    type = wall
"""


@pytest.mark.parametrize(
    ("void", "liquid", "vapour", "pressure", "order"),
    [
        (0.2, 14, -15, 1e5, 2),
        (0.02, 5, -20, 1e5, 2),
        *(
            pytest.param(*state, order, marks=slow)
            for state in [(0.005, 13, -13, 1e5), (0.05, 0.1, 20, 1e5), (0.9, 13, -13, 1e7)]
            for order in (1, 2)
        ),
    ],
)
def test_ripples_do_not_grow_in_a_counterflow(run, void, liquid, vapour, pressure, order):
    """At the largest cfl. The phases start with the velocities that keep the volume flux even."""
    rippled = f"({void} * (1 + 1e-4 * (sin(16 * pi * x) + sin(6 * pi * x) + sin(38 * pi * x))))"
    settings = {"initial.void": rippled, "initial.p": pressure, "initial.u_liquid": liquid}
    settings |= {"initial.u_vapour": f"{liquid} + {(vapour - liquid) * void} / {rippled}"}
    result = run(RING, settings | {"scheme.order": order, "time.cfl": 0.9})
    assert np.ptp(result.cells()["void"]) < 0.5 * np.ptp(result.cells(0)["void"])


@slow
@pytest.mark.parametrize(
    ("case", "words", "levels"),
    [
        ("faucet_1d.ini", "", 6),
        ("faucet_1d.ini", "--set scheme.integrator=semi_implicit", 8),
        ("faucet_gmsh.ini", "--set scheme.integrator=semi_implicit", 4),
    ],
    ids=["explicit to 3,200 cells", "semi-implicit to 12,800", "semi-implicit on triangles"],
)
def test_each_level_lowers_the_faucets_error(ressac, tmp_path, case, words, levels):
    words = f"--levels {levels} --orders 2 --output study {words}".split()
    done = ressac("converge", FOLDER / case, *words, env={"RESSAC_PYTHON": "true"}, timeout=1800)
    (series,) = json.loads((tmp_path / "study" / "convergence.json").read_text())["series"]
    errors = np.array([level["errors"]["void"]["l1"] for level in series["levels"]])
    assert len(errors) == levels and (errors[1:] < 0.85 * errors[:-1]).all()
    assert "unstable" not in done.stderr


def test_converge_says_that_growing_errors_may_be_an_instability(ressac):
    """Without the interfacial pressure the model is ill-posed, and short waves grow fastest."""
    settings = ["model.interfacial_pressure=no", "scheme.integrator=semi_implicit"]
    words = [word for setting in settings for word in ("--set", setting)]
    words += ["--levels", "4", "--orders", "2", "--output", "study"]
    done = ressac("converge", FOLDER / "faucet_1d.ini", *words, env={"RESSAC_PYTHON": "true"})
    assert "may be unstable" in done.stderr and "may not be the solution" not in done.stderr


@pytest.mark.parametrize(
    ("order", "cells"),
    [(2, 200), (1, 200), *(pytest.param(order, 3200, marks=slow) for order in (1, 2))],
)
def test_bubbles_rise_at_their_terminal_speed_without_stripes(run, order, cells):
    result = run(FOLDER / "bubbles.ini", {"scheme.order": order, "mesh.cells": cells})
    x, void = (result.cells()[name] for name in ("x", "void"))
    assert void.min() > 0.0099 and void.max() < 0.0207
    assert abs(np.diff(void)).sum() < 2.05 * np.ptp(void)
    assert x[void.argmax()] == pytest.approx(0.5 + 1.5 * 0.187, abs=0.01)
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("shape", "order"),
    [
        ("triangle", 2),
        *(pytest.param(s, o, marks=slow) for s in ("quad", "crossed") for o in (1, 2)),
    ],
)
def test_a_cloud_of_bubbles_rises_straight_and_leaves_no_stripes(run, shape, order):
    cells = run(TANK, {"mesh.shape": shape, "scheme.order": order}).cells()
    excess = cells["void"] - 0.002
    assert excess.min() > -1e-4 and excess.max() < 0.02
    assert np.average(cells["x"], weights=excess) == pytest.approx(0.25, abs=0.005)
    assert 0.185 < np.average(cells["y"], weights=excess) - 0.25 < 0.23


@pytest.mark.parametrize("seed", [2, *(pytest.param(seed, marks=slow) for seed in range(3, 30))])
def test_a_layer_of_bubbles_rises_under_any_scheme(run, seed):
    text, check = drag_in_still_liquid(random.Random(seed))
    check(run(text))


@pytest.mark.parametrize("integrator", ["explicit", "semi_implicit"])
@pytest.mark.parametrize("phase", ["", "1 - "], ids=["vapour", "liquid"])
def test_a_phase_may_fade_to_nothing(run, integrator, phase):
    settings = {"scheme.integrator": integrator, "mesh.cells": 50, "time.end": 0.05}
    settings |= {"initial.void": f"{phase}0.01 * exp(-((x - 0.3) / 0.08)^2)", "initial.u_vapour": 0}
    settings |= {f"boundary.left.{key}": "" for key in ("void", "u_liquid", "u_vapour")}
    settings |= {"boundary.left.type": "wall", "boundary.right.void": ""}
    settings |= {"initial.p": "1e5 + 10 * (1 - x)" if phase else "1e5 + 9692 * (1 - x)"}
    void = run(FOLDER / "bubbles.ini", settings).cells()["void"]
    scarce = 1 - void if phase else void
    assert scarce.min() > 0 and scarce.max() == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("faucet_1d.ini", SEMI),
        ("faucet_1d.ini", SEMI | {"scheme.order": 2}),
        pytest.param("faucet_1d.ini", SEMI | {"scheme.order": 2, "mesh.cells": 1600}, marks=slow),
        pytest.param("faucet_gmsh.ini", SEMI | {"scheme.order": 2}, marks=slow),
        pytest.param("faucet_1d.ini", {"scheme.order": 2}, marks=slow),
    ],
    ids=str,
)
def test_a_full_faucet_cavitates_and_falls_freely(run, case, settings):
    """The outlet's pressure holds up 10 m of the 12."""
    cells = run(FOLDER / case, settings | {"constants.void0": 0}, timeout=600).cells()
    top, fallen = cells["x"] < 1.5, 1 - 10 / np.sqrt(100 + 2 * 9.81 * cells["x"])
    assert cells["void"][top] == pytest.approx(fallen[top], abs=0.015)
    assert cells["void"][cells["x"] > 3].max() < 1e-6
