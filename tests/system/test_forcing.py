"""Sources and boundary values that vary in time deliver their integral, whatever the steps."""

import numpy as np
import pytest

from harness import cross

HILLSIDE = """
    [mesh]
    x = 0 1000
    y = 0 200
    cells = 20 4
    [model]
    name = shallow_water
    bed = -0.01 * x
    manning = 0.05
    rain = file:table.csv
    [initial]
    h = 0
    [boundary.right]
    type = open
    [boundary.default]
    type = wall
    [output]
    vtk = no
"""
AREA = 200_000

# A trace of drizzle leaves a film, whose steps are longer than the burst that follows.
BURST = {0: 0, 1500: 0, 1800: 5.5e-8, 2100: 0, 5100: 0, 5400: 1.4e-6, 5700: 1.1e-5, 6000: 3.05e-5}
BURST |= {6300: 8.3e-6, 6600: 1.7e-6, 6900: 0, 20000: 0}
TWO_STORMS = {0: 1e-5, 600: 1e-5, 601: 0, 259200: 0, 259201: 2e-5, 260100: 2e-5, 260101: 0}
TWO_STORMS |= {280000: 0}
ONE_HOUR = {0: 0, 86400: 0, 86401: -0.01, 90000: -0.01, 90001: 0, 864000: 0}


@pytest.fixture
def table(tmp_path):
    """table(rows) writes table.csv, and returns its integral."""

    def call(rows):
        (tmp_path / "table.csv").write_text("".join(f"{t},{v}\n" for t, v in rows.items()))
        times, values = np.array(list(rows.items()), dtype=float).T
        return np.diff(times) @ (values[1:] + values[:-1]) / 2

    return call


def balance(result, quantity):
    return result.summary["balance"][quantity]


@cross(rows=[BURST, TWO_STORMS], order=[1, 2], shape=["quad", "triangle"], quick=2)
def test_a_rain_record_delivers_its_volume(run, table, rows, order, shape):
    depth = table(rows)
    result = run(HILLSIDE, {"time.end": max(rows), "scheme.order": order, "mesh.shape": shape})
    assert balance(result, "volume")["sources"] == pytest.approx(depth * AREA, rel=1e-10)
    assert result.stderr == ""


def test_a_storm_runs_off_as_it_does_with_short_steps(run, table):
    table(BURST)
    settings = {"time.end": 9000, "gauge.foot.x": 960, "gauge.foot.y": 90}
    free, fixed = (run(HILLSIDE, settings | step).gauges for step in ({}, {"time.dt": 5}))
    depth = np.interp(fixed["time"], free["time"], free["foot.h"])
    assert depth == pytest.approx(fixed["foot.h"], abs=0.05 * fixed["foot.h"].max())


@pytest.mark.parametrize(
    ("rain", "depth"),
    [
        ("t > 9000 && t < 9100 ? 1e-4 : 0", 1e-2),
        ("1e-4 * exp(-((t - 15000) / 60)^2)", 6e-3 * np.sqrt(np.pi)),
        ("2e-7 * x * (t > 9000 && t < 9100)", 1e-2),
        ("1e-7 * (1 + sin(2 * pi * t / 100))", 2e-3),
    ],
)
def test_an_expression_in_time_delivers_its_integral(run, rain, depth):
    result = run(HILLSIDE, {"model.rain": rain, "time.end": 20000})
    assert balance(result, "volume")["sources"] == pytest.approx(depth * AREA, rel=0.01)


def test_events_cut_the_same_steps_on_any_rank_count(run):
    settings = {"model.rain": "x > 900 && t > 9000 && t < 9100 ? 1e-4 : 0", "time.end": 12000}
    alone, shared = (run(HILLSIDE, settings, ranks=ranks).summary for ranks in (1, 3))
    assert alone["balance"]["volume"]["sources"] == pytest.approx(200, rel=0.01)
    assert alone["checksum"] == shared["checksum"]


def test_a_fixed_step_that_holds_a_whole_storm_keeps_its_volume_and_warns(run, table):
    depth = table({0: 0, 120: 0, 130: 1e-7, 140: 0, 400: 0})
    result = run(HILLSIDE, {"time.end": 400, "time.dt": 100})
    assert balance(result, "volume")["sources"] == pytest.approx(depth * AREA, rel=1e-10)
    assert result.stderr.count("holds a whole event") == 1


AQUIFER = """
    [mesh]
    x = -2000 2000
    y = -2000 2000
    cells = 10 10
    [model]
    name = diffusion
    diffusivity = 1e-2
    porosity = 1e-3
    [boundary.default]
    type = wall
    [time]
    end = 864000
"""
WELL = {"well.pump.x": 10, "well.pump.y": 10}


@pytest.mark.parametrize(
    ("keys", "extent"),
    [
        ({**WELL, "well.pump.rate": "file:table.csv"}, 1),
        ({"model.source": "file:table.csv"}, 4000**2),
        ({"boundary.left.type": "neumann", "boundary.left.value": "file:table.csv"}, 4000),
    ],
    ids=["well", "source", "neumann"],
)
@cross(theta=[1, 0.5, 0])
def test_an_implicit_model_takes_in_a_table_s_integral(run, table, keys, extent, theta):
    total = extent * table(ONE_HOUR)
    result = run(AQUIFER, {**keys, "scheme.theta": theta})
    assert balance(result, "c")["final"] == pytest.approx(total, rel=1e-8)


def test_a_well_s_drawdown_is_that_of_short_steps(run, table):
    table(ONE_HOUR)
    settings = {**WELL, "well.pump.rate": "file:table.csv", "gauge.a.x": 10, "gauge.a.y": 10}
    free = run(AQUIFER, settings).gauges["a.c"].min()
    fixed = run(AQUIFER, {**settings, "time.dt": 200, "time.end": 100000}).gauges["a.c"].min()
    assert free == pytest.approx(fixed, rel=0.25)


PIPE = """
    [mesh]
    x = 0 100
    cells = 20
    [boundary.left]
    type = inflow
    [boundary.right]
    type = wall
    [time]
    end = 20
"""
PULSE = {0: 0, 7: 0, 7.01: 1, 7.2: 1, 7.21: 0, 20: 0}  # far shorter than a step


@pytest.mark.parametrize(
    ("model", "keys", "quantity", "tolerance"),
    [
        ("advection", {"initial.c": 0, "boundary.left.c": "file:table.csv"}, "c", 1e-10),
        (
            "diffusion",
            {"model.diffusivity": 0, "model.velocity_x": 1, "boundary.left.c": "file:table.csv"},
            "c",
            1e-8,
        ),
        (
            "shallow_water",
            {"initial.h": 1, "boundary.left.discharge": "file:table.csv"},
            "volume",
            1e-10,
        ),
        (
            "linear_system",
            {"model.matrix": 1, "initial.c1": 0, "boundary.left.c1": "file:table.csv"},
            "wave1",
            1e-10,
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@cross(order=[1, 2])
def test_a_pulse_at_an_inlet_comes_in_whole(run, table, model, keys, quantity, tolerance, order):
    amount = table(PULSE)
    scheme = {} if model == "diffusion" else {"scheme.order": order}
    result = run(PIPE, {"model.name": model, **keys, **scheme})
    assert balance(result, quantity)["boundary_inflow"] == pytest.approx(amount, rel=tolerance)


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("euler", {"initial.rho": 1, "initial.p": 1}),
        ("acoustics", {"model.rho0": 1, "model.p0": 1}),
    ],
)
def test_a_piston_s_short_stroke_displaces_its_mass(run, table, model, keys):
    stroke = table({time: 0.005 * speed for time, speed in PULSE.items()})
    result = run(PIPE, {"model.name": model, **keys, "boundary.left.u": "file:table.csv"})
    assert balance(result, "mass")["boundary_inflow"] == pytest.approx(stroke, rel=0.01)


def test_a_gust_carries_a_scalar_by_its_integral(run, table):
    shift = table({time: 50 * speed for time, speed in PULSE.items()})
    settings = {"model.name": "advection", "model.velocity_x": "file:table.csv"}
    result = run(PIPE, {**settings, "boundary.left.c": 0, "initial.c": "x > 20 && x < 30"})
    cells = result.cells()
    assert np.average(cells["x"], weights=cells["c"]) == pytest.approx(25 + shift, rel=1e-3)


STORM = "1e-3 * (abs(x - 10 * t) < 17.3)"
WATER = {"model.name": "shallow_water", "initial.h": 1, "boundary.left.discharge": 0.1}
FORCED = {
    "moving storm": {**WATER, "model.rain": STORM},
    "pulse": {**WATER, "boundary.left.discharge": "0.1 + (t > 3.3 && t < 3.4)"},
    "local steps": {**WATER, "model.rain": STORM, "model.bed": "-x", "time.stepping": "local"},
    "adaptive": {**WATER, "model.rain": STORM, "adapt.levels": 2},
    "dry ground": {**WATER, "initial.h": 0, "boundary.left.discharge": "t > 3.3 ? 0.1 : 0"},
    "table": {**WATER, "boundary.left.discharge": "file:table.csv"},
}


@cross(name=list(FORCED), ranks=[1, 3], quick=2)
def test_a_run_that_is_continued_to_a_later_end_keeps_every_bit(run, table, name, ranks):
    table({0: 0, 0.5: 0, 0.501: 1, 3.3: 1, 3.31: 0, 2000: 0})
    settings = {**FORCED[name], "output.every": 4, "output.checkpoint_every": 1e9}
    run(PIPE, {**settings, "time.end": 4}, output="continued")
    continued = run(PIPE, settings, output="continued", args=["--restart"], ranks=ranks)
    assert continued.summary["checksum"] == run(PIPE, settings).summary["checksum"]


@cross(rain=["1e-4 * (t > 9000 && t < 9100)", "2e-7 * x * (t > 9000 && t < 9100)"])
def test_a_far_end_hides_no_storm(run, rain):
    """Both ends give the same steps up to the first, although no snapshot divides the runs."""
    settings = {"model.rain": rain, "gauge.foot.x": 960, "gauge.foot.y": 90}
    near = run(HILLSIDE, {**settings, "time.end": 12000})
    steps = near.summary["steps"] - 1
    far = run(HILLSIDE, {**settings, "time.end": 1e12, "time.steps": steps})
    assert balance(far, "volume")["sources"] == pytest.approx(1e-2 * AREA, rel=0.01)
    for name, values in far.gauges.items():
        np.testing.assert_array_equal(values, near.gauges[name][:-1])


@pytest.mark.verify
def test_a_moving_storm_does_not_cut_the_steps_of_a_long_run(run):
    settings = {**WATER, "mesh.cells": 400, "time.end": 300, "output.vtk": "no"}
    calm = run(PIPE, settings).summary["steps"]
    stormy = run(PIPE, {**settings, "model.rain": "1e-6 * (sin(x - 9 * t) > 0)"}).summary["steps"]
    # Only the first 250 are cut: to a tenth up to the hundredth, and then to t / 1,000.
    assert stormy - calm < 1000 * (1 + np.log(2.5))


@cross(shape=["1", "2 * x / 1000"])
def test_a_dry_spell_takes_few_steps_however_many_rows_it_has(run, table, shape):
    """The search for the storm then reads each row a few times, and not once for each step."""
    depth = table({300 * row: 1e-6 * (row == 19_000) for row in range(20_001)})
    settings = {"input.gauge.file": "table.csv", "model.rain": f"gauge * {shape}"}
    result = run(HILLSIDE, {**settings, "model.infiltration": 1e-5, "time.end": 6e6})
    assert result.summary["steps"] < 200
    wet = {**settings, "time.end": 300 * 19_001}
    assert balance(run(HILLSIDE, wet), "volume")["sources"] == pytest.approx(depth * AREA)
