"""What sets each numerical flux apart, against exact solutions and textbook formulas."""

import numpy as np
import pytest

UPWIND = ["srnhr", "srnhs", "rusanov", "hll", "roe", "vfroe", "vffc", "steger_warming", "godunov"]
FLUXES = [*UPWIND, "lax_friedrichs", "lax_wendroff"]
LINEARISED = ["roe", "vfroe", "vffc", "srnhs"]


def jump_at(result, name, x):
    """The largest jump between neighbours within two cells of x, on a 1D grid."""
    cells = result.cells()
    near = np.searchsorted(cells["x"], x)
    return np.abs(np.diff(cells[name][near - 2 : near + 2])).max()


@pytest.mark.parametrize(
    ("case", "name", "x"), [("shallow_water/vfroe_sonic", "h", 1), ("euler/sonic_sod", "rho", 0.3)]
)
def test_roe_without_its_fix_keeps_a_false_sonic_shock(run, cases, case, name, x):
    def jump(flux, fix, cells):
        settings = {"scheme.flux": flux, "scheme.entropy_fix": fix, "mesh.cells": cells}
        return jump_at(run(cases / f"{case}.ini", settings), name, x)

    assert jump("roe", "no", 200) > 0.1
    assert jump("roe", "no", 800) > 0.1
    assert jump("roe", "yes", 800) < 0.015
    assert jump("srnhr", "", 800) < 0.015


@pytest.mark.parametrize("flux", LINEARISED)
def test_the_entropy_fix_is_counted_and_acts_only_at_a_sonic_point(run, cases, flux):
    def summary(case, fix):
        settings = {"scheme.flux": flux, "scheme.entropy_fix": fix, "output.vtk": "no"}
        return run(cases / "shallow_water" / f"vfroe_{case}.ini", settings).summary

    calm, fixed = summary("subcritical", "yes"), summary("sonic", "yes")
    assert calm["entropy_fixes"] == 0
    assert calm["checksum"] == summary("subcritical", "no")["checksum"]
    assert 0.9 * fixed["steps"] < fixed["entropy_fixes"] <= fixed["steps"]
    assert summary("sonic", "no")["entropy_fixes"] == 0


def test_vfroe_without_its_fix_keeps_a_false_jump_at_the_dam(run, cases):
    case = cases / "shallow_water" / "vfroe_sonic.ini"
    assert jump_at(run(case, {"scheme.entropy_fix": "no"}), "h", 1) > 0.1
    assert jump_at(run(case), "h", 1) < 0.02


@pytest.mark.parametrize("flux", ["roe", "godunov"])
def test_a_standing_shock_stays_sharp(run, cases, flux):
    """The states are those of a normal shock at Mach 2."""
    states = {"rho": "1.4 : 1.4 * 8 / 3", "u": "2 : 0.75", "p": "1 : 4.5"}
    settings = {f"initial.{name}": f"x < 0.5 ? {pair}" for name, pair in states.items()}
    errors = run(cases / "euler" / "toro_1.ini", {**settings, "scheme.flux": flux}).summary[
        "errors"
    ]
    assert errors["rho"]["linf"] < 1e-10


@pytest.mark.parametrize("flux", [*LINEARISED, "godunov"])
def test_a_standing_contact_stays_sharp(run, cases, flux):
    settings = {"initial.rho": "x < 0.5 ? 1 : 3", "initial.p": 1, "scheme.flux": flux}
    assert run(cases / "euler" / "toro_1.ini", settings).summary["errors"]["rho"]["linf"] < 1e-12


WAVE = """
    [mesh]
    x = 0 1
    cells = 40
    [model]
    name = euler
    [time]
    end = 0.5
    [initial]
    rho = 2 + sin(2 * pi * x)
    u = 0.5
    p = 1
    [boundary.left]
    type = periodic
    partner = right
"""


@pytest.mark.parametrize(
    ("flux", "viscosity"),
    [
        ("lax_friedrichs", lambda courant: 1),
        ("lax_wendroff", lambda courant: courant**2),
        *((flux, lambda courant: courant) for flux in [*LINEARISED, "godunov"]),
    ],
)
def test_a_density_wave_follows_the_textbook_stencil(run, flux, viscosity):
    result = run(WAVE, {"scheme.flux": flux, "time.dt": 0.01})
    rho, courant = result.cells(0)["rho"], 0.5 * 0.01 * 40
    for _ in range(50):
        left, right = np.roll(rho, 1), np.roll(rho, -1)
        rho = rho - courant / 2 * (right - left) + viscosity(courant) / 2 * (left - 2 * rho + right)
    assert result.cells()["rho"] == pytest.approx(rho, abs=1e-9)


ISLANDS = """
    [mesh]
    x = 0 4
    y = 0 3
    cells = 16 12
    shape = crossed
    [model]
    name = shallow_water
    bed = 100 + sin(3 * x) * cos(4 * y) + (x > 2 ? 0.5 : 0)
    [time]
    end = 2
    [initial]
    surface = 100.7
    [boundary.default]
    type = wall
"""


@pytest.mark.parametrize("flux", FLUXES)
def test_a_lake_with_islands_stays_at_rest(run, flux):
    cells = run(ISLANDS, {"scheme.flux": flux, "scheme.order": 2}).cells()
    assert 0 < np.count_nonzero(cells["h"]) < len(cells["h"])
    assert np.abs(cells["h"][:, None] * cells["velocity"]).max() < 1e-10


@pytest.mark.sanitize
@pytest.mark.parametrize("flux", FLUXES)
def test_a_flood_over_dry_hills_keeps_its_volume(run, flux):
    result = run(ISLANDS, {"scheme.flux": flux, "initial.surface": "x < 1 ? 102 : 0"})
    before, after = result.cells(0), result.cells()
    assert after["h"].min() >= 0 and after["h"][after["x"] > 3].max() > 0.01
    assert after["h"].sum() == pytest.approx(before["h"].sum(), rel=1e-12)
    # No water outruns the front of a dam break from the surface down to the lowest bed.
    assert np.abs(after["velocity"]).max() < 2 * np.sqrt(9.81 * 3)


@pytest.mark.parametrize(("flux", "tolerance"), [("godunov", 1e-3), ("roe", 1e-2), ("srnhs", 5e-3)])
def test_the_states_beside_a_step_are_the_exact_ones(run, cases, flux, tolerance):
    case = cases / "shallow_water" / "step_dam_break.ini"
    cells = run(case, {"scheme.flux": flux, "mesh.cells": 800}).cells()
    h, u = cells["h"][[390, 410]], cells["velocity"][[390, 410], 0]
    assert h == pytest.approx([3.6113, 2.2623], rel=tolerance)
    assert h * u == pytest.approx(7.5948, rel=tolerance)


# The bounds on the error in density are set by Rusanov's flux, the most diffusive.
@pytest.mark.parametrize("order", [1, pytest.param(2, marks=pytest.mark.verify)])
@pytest.mark.parametrize(("tube", "bound"), enumerate([0.02, 0.013, 0.25, 0.25, 1.1], 1))
@pytest.mark.parametrize("flux", UPWIND)
def test_toros_tubes_stay_positive(run, cases, flux, tube, bound, order):
    """A run stops at the first state that is not positive, so its end vouches for every step."""
    result = run(cases / "euler" / f"toro_{tube}.ini", {"scheme.flux": flux, "scheme.order": order})
    cells = result.cells()
    assert cells["rho"].min() > 0 and cells["p"].min() > 0
    assert result.summary["errors"]["rho"]["l1"] < bound
    # A guard against regression. At order 2 the faces of a strong shock take the fallback too.
    assert result.summary["fallback_share"] < (0.02 if order == 1 else 0.05)


RIPPLE = """
[mesh]
x = 0 10
cells = 72
[scheme]
flux = steger_warming
[time]
steps = 300
[boundary.left]
type = periodic
partner = right
"""


@pytest.mark.parametrize("law", ["ideal", "isothermal", "isentropic", "water"])
def test_flux_vector_splitting_is_stable_in_a_slow_flow(run, law):
    variable = "h" if law == "water" else "rho"
    settings = {f"initial.{variable}": "1 + 0.001 * (x < 5)", "initial.u": 0.05}
    settings |= {"model.name": "shallow_water"} if law == "water" else {"model.name": "euler"}
    settings |= {} if law == "water" else {"model.law": law}
    settings |= {"initial.p": "1 + 0.002 * (x < 3)"} if law == "ideal" else {}
    assert abs(run(RIPPLE, settings).cells()[variable] - 1).max() < 0.003


def test_a_steep_fan_of_burgers_keeps_its_sign(run):
    fan = {"model.name": "burgers", "scheme.flux": "srnhr", "time.steps": 3}
    assert run(RIPPLE, {**fan, "initial.c": "x < 5 ? 0.01 : 1"}).cells()["c"].min() >= 0
