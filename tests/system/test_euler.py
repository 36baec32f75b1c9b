"""The Euler equations: laws, boundaries and bad input. The fluxes have their own tests."""

import numpy as np
import pytest

# The sound speed is 1 under every law.
PIPE = """
    [mesh]
    x = 0 1
    cells = 200
    [model]
    name = euler
    [scheme]
    order = 2
    [time]
    end = 0.3
    [initial]
    rho = 1.4
    p = 1
    [boundary.default]
    type = open
"""
LAWS = {
    "ideal": {},
    "isothermal": {"model.law": "isothermal", "initial.p": ""},
    "isentropic": {"model.law": "isentropic", "model.kappa": "1.4^-1.4", "initial.rho": ""},
}


def end(side, kind, **values):
    return {f"boundary.{side}.{key}": value for key, value in {"type": kind, **values}.items()}


def state(result, x):
    cells = result.cells()
    cell = np.searchsorted(cells["x"], x)
    return cells["rho"][cell], cells["velocity"][cell, 0], cells["p"][cell]


def test_a_wall_stops_a_stream_behind_a_shock(run):
    result = run(PIPE, {"initial.u": 1.25, "scheme.flux": "hll", **end("right", "wall")})
    assert state(result, 0.9) == pytest.approx((1.4 * 8 / 3, 0, 4.5), rel=5e-3, abs=5e-3)
    for quantity in ("mass", "energy"):
        assert abs(result.summary["balance"][quantity]["residual"]) < 1e-12


@pytest.mark.parametrize("given", ["u", "p", "rho"])
@pytest.mark.parametrize("law", LAWS)
def test_one_value_at_an_outlet_sets_the_rarefaction(run, law, given):
    rho = 1.4 * (np.exp(-0.3) if law == "isothermal" else (1 - 0.2 * 0.3) ** 5)
    exact = {"rho": rho, "u": 0.3, "p": rho if law == "isothermal" else (rho / 1.4) ** 1.4}
    result = run(PIPE, {**LAWS[law], **end("right", "outflow", **{given: exact[given]})})
    assert state(result, 0.93) == pytest.approx(tuple(exact.values()), rel=2e-3)


def test_a_low_back_pressure_chokes_the_outlet(run):
    rho, u, p = state(run(PIPE, end("right", "outflow", p=1e-3)), 0.997)
    assert u == pytest.approx(1 / 1.2, rel=0.015)
    assert u == pytest.approx(np.sqrt(1.4 * p / rho), rel=0.015)


@pytest.mark.parametrize("law", LAWS)
def test_a_supersonic_outlet_ignores_a_mild_back_pressure(run, law):
    result = run(PIPE, {**LAWS[law], "initial.u": 2, **end("right", "outflow", p=3)})
    assert result.cells()["rho"] == pytest.approx(1.4, rel=1e-13)


def test_a_high_back_pressure_pushes_a_shock_up_a_supersonic_stream(run):
    """At Mach 3 a shock raises the pressure by 31/3, so this one moves upstream at speed 1."""
    result = run(PIPE, {"initial.u": 2, **end("right", "outflow", p=31 / 3)})
    assert state(result, 0.67) == pytest.approx((1.4, 2, 1))
    assert state(result, 0.8)[2] == pytest.approx(31 / 3, rel=0.01)


def test_a_supersonic_inlet_imposes_its_whole_state(run):
    result = run(PIPE, {"initial.u": 3, "time.end": 1, **end("left", "inflow", rho=2, u=4, p=3)})
    assert state(result, 0.5) == pytest.approx((2, 4, 3), rel=1e-9)


@pytest.mark.parametrize("given", [{"u": 0.4}, {"p": 1}])
def test_hot_gas_comes_in_without_a_sound(run, given):
    settings = {"initial.u": 0.4, "scheme.flux": "roe", **end("left", "inflow", rho=0.5, **given)}
    result = run(PIPE, settings)
    assert state(result, 0.03) == pytest.approx((0.5, 0.4, 1), rel=1e-6)
    assert result.cells()["p"] == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("flux", ["srnhr", "hll", "roe", "vfroe", "steger_warming", "godunov"])
@pytest.mark.parametrize("law", ["ideal", "isentropic"])
def test_streams_that_leave_a_vacuum_stay_positive(run, law, flux):
    settings = {"initial.u": "x < 0.5 ? -7 : 7", "time.end": 0.05, "exact.solution": "riemann"}
    result = run(PIPE, {**LAWS[law], **settings, "scheme.flux": flux})
    assert 0 < result.cells()["rho"].min() < 0.01
    assert result.summary["errors"]["rho"]["l1"] < 0.015


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model.law": "perfect"}, "isentropic"),
        ({"model.gamma": 1}, "gamma"),
        ({"initial.p": ""}, "needs rho and p"),
        ({"initial.p": "x - 0.5"}, "initial.p"),
        ({"model.law": "isothermal"}, "sound_speed"),
        (end("left", "inflow"), "needs some of"),
        (end("left", "inflow", u=1, p=1), "needs rho"),
        ({**LAWS["isothermal"], **end("left", "inflow", rho=1, p=1)}, "not both"),
        ({"scheme.flux": "centred"}, "steger_warming"),
    ],
)
def test_bad_input_is_refused(run, settings, words):
    assert words in run(PIPE, settings, status=2).stderr


@pytest.mark.verify
def test_the_foot_of_a_step_feels_rayleighs_pitot_pressure(run, cases):
    cells = run(cases / "euler" / "forward_step.ini", timeout=600).cells()
    pitot = (1.2 * 9) ** 3.5 * (2.4 / (2.8 * 9 - 0.4)) ** 2.5
    foot = np.hypot(cells["x"] - 0.6, cells["y"]).argmin()
    assert cells["p"][foot] == pytest.approx(pitot, rel=0.02)


@pytest.mark.parametrize("across", ["", " 2"], ids=["1D", "long quads"])
def test_a_slow_wave_converges_at_second_order(run, observed_order, across):
    wave = """
        [mesh]
        x = 0 1
        y = 0 1
        [model]
        name = euler
        [scheme]
        order = 2
        [time]
        end = 2
        [initial]
        rho = 1 + 0.2 * sin(2 * pi * x)
        u = 1
        p = 1
        [exact]
        rho = 1 + 0.2 * sin(2 * pi * (x - t))
        [boundary.left]
        type = periodic
        partner = right
        [boundary.default]
        type = wall
    """
    runs = [run(wave, {"mesh.cells": f"{cells}{across}"}) for cells in (100, 200, 400)]
    assert observed_order([one.summary["errors"]["rho"]["l1"] for one in runs]) > 1.9
