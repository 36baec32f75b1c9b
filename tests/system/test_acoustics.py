"""Linearised acoustics, the steady nozzle and leap-frog."""

import numpy as np
import pytest

import harness

CASES = harness.CASES / "acoustics"
UNIFORM, BOX = CASES / "pulse_uniform.ini", CASES / "box_mode.ini"
NOZZLES = [CASES / "pulse_short_nozzle.ini", CASES / "pulse_long_nozzle.ini"]
FLUXES = ["centred", "srnhr", "rusanov", "hll", "srnhs", "roe", "vfroe", "vffc", "godunov"]
FLUXES += ["steger_warming"]
C0 = np.sqrt(1.4 * 101320 / 1.3)
PULSE = "exp(-60 * ((x - 0.4)^2 + (y - 0.55)^2))"


def on_mesh(path):
    return {"mesh.file": path} | {f"mesh.{key}": "" for key in ("x", "y", "cells", "shape")}


@pytest.fixture
def triangles(gmsh):
    return on_mesh(gmsh(harness.CASES / "darcy" / "square.geo"))


def energy_of(cells):
    sound = 1.4 * cells["p0"] / cells["rho0"]
    kinetic = cells["rho0"] * (cells["velocity"] ** 2).sum(axis=1)
    return (sound * cells["rho"] ** 2 / cells["rho0"] + kinetic) @ cells["area"] / 2


@pytest.mark.parametrize("stream", [0, 150])
def test_leap_frog_keeps_its_energy_on_triangles(run, triangles, stream):
    settings = {**triangles, "initial.p": PULSE, "time.end": "", "time.steps": 10000}
    if stream:
        settings = {key: value for key, value in settings.items() if not key.startswith("mesh")}
        settings |= {"model.u0": stream, "boundary.left.type": "periodic"}
        settings["boundary.left.partner"] = "right"
    result = run(BOX, settings)
    energy = result.summary["energy"]
    assert result.summary["steps"] == 10000
    assert abs(energy["final"] / energy["initial"] - 1) < 1e-12
    for snapshot in (0, -1):
        assert energy_of(result.cells(snapshot)) == pytest.approx(energy["final"], rel=0.05)


def test_the_energy_is_the_sum_over_three_levels(run, triangles):
    settings = {**triangles, "initial.p": PULSE, "time.dt": 1e-5, "output.every": 1e-5}
    result = run(BOX, {**settings, "time.end": 5e-5})
    cells = [result.cells(snapshot) for snapshot in (-3, -2, -1)]
    old, now, new = (
        np.column_stack([c["p"] / np.sqrt(1.4 * 101325), np.sqrt(1.225) * c["velocity"]])
        for c in cells
    )
    expected = (now * now + new * old).sum(axis=1) @ cells[0]["area"] / 4
    assert result.summary["energy"]["final"] == pytest.approx(expected, rel=1e-12)


def test_the_first_step_is_of_second_order(run):
    """A forward Euler step would leave an error of (c dt)^2 / 2 times the curvature, or 1.5e-5."""
    errors = run(UNIFORM, {"time.steps": 1}).summary["errors"]
    assert errors["rho"]["linf"] < 1e-6


# The limit is dx / max(u0 + c0). For the third model the report has 1.9e-6 s stable: see the docs.
@pytest.mark.parametrize(
    ("case", "stable", "unstable"),
    [(UNIFORM, 2.32e-6, 2.33e-6), (NOZZLES[0], 1.95e-6, 2.1e-6), (NOZZLES[1], 1.7e-6, 1.9e-6)],
    ids=["uniform", "short nozzle", "long nozzle"],
)
def test_the_stability_limits(run, case, stable, unstable):
    settings = {"time.end": 0.005, "output.every": ""}
    assert np.abs(run(case, {**settings, "time.dt": stable}).cells()["rho"]).max() < 1.2
    assert "lower time.dt" in run(case, {**settings, "time.dt": unstable}, status=3).stderr


def test_the_nozzle_keeps_mass_entropy_and_enthalpy(run):
    """Also the first example of the report's 5.3.1, whose figures peak near 188 m/s."""
    for speed in (100, -100, 900):
        cells = run(NOZZLES[0], {"time.steps": 0, "model.u0": speed}).cells()
        rho, p, u = cells["rho0"], cells["p0"], cells["mean_velocity"][:, 0]
        section = np.minimum(0.1, 0.64 * (cells["x"] - 2.5) ** 2 + 0.06)
        assert rho * u * section == pytest.approx(1.3 * speed * 0.1, rel=1e-12)
        assert p / rho**1.4 == pytest.approx(101320 / 1.3**1.4, rel=1e-12)
        assert 3.5 * p / rho + u**2 / 2 == pytest.approx(C0**2 / 0.4 + speed**2 / 2, rel=1e-12)
        assert np.all((u**2 > 1.4 * p / rho) == (speed > C0))


def spectral_pulse(cells, time):
    """The report's other form of the equations, 47, by Fourier series and Runge-Kutta."""
    u, c2 = cells["mean_velocity"][:, 0], 1.4 * cells["p0"] / cells["rho0"]
    wavenumbers = 2j * np.pi * np.fft.rfftfreq(len(u), 5 / len(u))
    shear = np.gradient(u, cells["x"])

    def rate(w):
        fluxes = np.array([w[1] + u * w[0], c2 * w[0] + u * w[1]])
        change = -np.fft.irfft(wavenumbers * np.fft.rfft(fluxes))
        change[1] -= (w[1] + u * w[0]) * shear
        return change

    w, dt = np.array([cells["rho"], cells["rho0"] * cells["velocity"][:, 0]]), time / 400
    for _ in range(400):
        w = w + dt * rate(w + dt / 2 * rate(w + dt / 3 * rate(w + dt / 4 * rate(w))))
    return w[0]


@pytest.mark.parametrize("case", NOZZLES, ids=["short", "long"])
def test_a_pulse_in_a_nozzle_matches_a_spectral_solution(run, case):
    start = run(case, {"mesh.cells": 640, "time.steps": 0}).cells()
    reference = spectral_pulse(start, 0.004)
    settings = {"mesh.cells": 3 * 640, "time.end": 0.004, "output.every": ""}
    for scheme in ({}, {"scheme.flux": "roe", "scheme.order": 2}, {"scheme.flux": "srnhr"}):
        rho = run(case, {**settings, **scheme}).cells()["rho"][1::3]
        error = np.abs(rho - reference).sum() / np.abs(reference).sum()
        assert error < (0.1 if scheme.get("scheme.flux") == "srnhr" else 0.01), scheme


@pytest.mark.parametrize("flux", FLUXES)
def test_an_oblique_wave_in_a_stream_converges(run, observed_order, flux):
    """Sound and a shear wave, on periodic triangles."""
    phase = "2 * pi * (x + y - (80 - 30 {}) * t)"
    sound, shear = f"sin({phase.format('+ sqrt(2) * c0')})", f"cos({phase.format('')})"
    state = {
        "rho": f"1.225 * sqrt(2) / c0 * {sound}",
        "u": f"{sound} + {shear}",
        "v": f"{sound} - {shear}",
    }
    settings = {f"{part}.{key}": state[key] for part in ("initial", "exact") for key in state}
    settings |= {"initial.p": "", "exact.p": "", "model.u0": 80, "model.v0": -30}
    settings |= {"scheme.flux": flux, "scheme.order": 1 if flux == "centred" else 2}
    settings |= {"time.end": 0.001, "output.vtk": "no"}
    text = BOX.read_text().replace("[boundary.default]\ntype = wall", "")
    for side, partner in (("left", "right"), ("bottom", "top")):
        text += f"[boundary.{side}]\ntype = periodic\npartner = {partner}\n"
    shape = {"mesh.shape": "quad"} if flux == "centred" else {}
    errors = [run(text, {**settings, **shape, "mesh.refine": n}).summary["errors"] for n in (0, 1)]
    for key in state:
        assert observed_order([error[key]["l1"] for error in errors]) > 1.6, key


@pytest.mark.parametrize("flux", ["centred", "srnhr"])
def test_a_pulse_leaves_through_an_open_end(run, flux):
    result = run(UNIFORM, {"scheme.flux": flux, "mesh.cells": 2000, "time.end": 0.011})
    assert np.abs(result.cells()["rho"]).max() < 2e-3
    mass = result.summary["balance"]["mass"]
    assert mass["boundary_inflow"] == pytest.approx(-mass["initial"], rel=1e-3)
    assert abs(mass["residual"]) < 1e-12 * mass["initial"]


@pytest.mark.parametrize("stream", [0, 150, 500])
def test_open_sides_keep_leap_frog_stable(run, triangles, stream):
    settings = {**triangles, "initial.p": PULSE, "boundary.default.type": "open"}
    result = run(BOX, {**settings, "model.u0": stream, "time.end": "", "time.steps": 3000})
    assert energy_of(result.cells()) < 0.01 * energy_of(result.cells(0))


@pytest.mark.parametrize("flux", ["centred", "roe"])
@pytest.mark.parametrize("given", ["p", "u", "p u"])
def test_a_boundary_drives_a_wave(run, flux, given):
    wave = "sin(500 * max(t - x / (100 + c0), 0))^2"
    state = {"p": f"1.3 * c0 * {wave}", "u": wave}
    settings = {f"boundary.left.{key}": state[key] for key in given.split()}
    settings |= {"boundary.left.type": "inflow", "initial.rho": "", "initial.u": ""}
    settings |= {"exact.rho": "", "exact.u": wave, "mesh.cells": 400, "time.end": 0.1}
    settings |= {"scheme.flux": flux, "output.every": ""}
    assert run(UNIFORM, settings).summary["errors"]["u"]["linf"] < 0.02


def test_a_held_pressure_turns_a_pulse_over(run):
    settings = {"model.u0": 0, "boundary.right.type": "outflow", "boundary.right.p": 0}
    cells = run(UNIFORM, {**settings, "mesh.cells": 2000, "time.end": 0.015}).cells()
    assert cells["rho"].min() == pytest.approx(-1, abs=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model.u0": 200}, "choked"),
        ({"model.inlet_section": ""}, "inlet_section"),
        ({"model.u0": "100 + t"}, "steady"),
        ({"model.v0": 1}, "along x"),
        ({"scheme.order": 2}, "set order = 1"),
        ({"initial.p": 1}, "not both"),
    ],
)
def test_bad_input_is_refused(run, settings, message):
    assert message in run(NOZZLES[0], settings, status=2).stderr
