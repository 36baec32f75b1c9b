"""Shallow water gains and loses what the case says, or the run says that it did not."""

import pytest

from harness import cross

LAKE = """
[constants]
datum = 0
[mesh]
x = 0 100
y = 0 40
cells = 20 8
shape = crossed
[model]
name = shallow_water
bed = datum + 0.1 * sin(0.31 * x) * cos(0.43 * y)
[initial]
surface = datum + 1
[boundary.default]
type = wall
[time]
end = 100
"""
SLOPE = """
[mesh]
x = 0 100
y = 0 40
cells = 100
[model]
name = shallow_water
bed = 0.12 * (100 - x)
[initial]
surface = x < 12 ? 18 : -50
[boundary.default]
type = wall
[time]
end = 10
"""


@cross(datum=[0, 100], rate=[1e-5, -1e-5, 1e-3], quick=2)
def test_rain_on_an_open_lake_stays_and_stirs_nothing(run, datum, rate):
    settings = {"constants.datum": datum, "model.rain": rate, "scheme.order": 2}
    result = run(LAKE, {**settings, "boundary.left.type": "open", "boundary.right.type": "open"})
    volume = result.summary["balance"]["volume"]
    assert volume["final"] - volume["initial"] == pytest.approx(4000 * 100 * rate, rel=1e-8)
    assert result.cells()["max_speed"].max() < 1e-10


OUTLETS = {
    "rating": {"type": "rating", "curve": "rating.csv"},
    "discharge": {"type": "outflow", "discharge": 1},
    "inlet": {"type": "inflow", "discharge": 1},
    "velocity": {"type": "outflow", "u": 0.1},
}


@cross(outlet=list(OUTLETS), order=[1, 2], manning=[0, 0.005], quick=4)
def test_a_thin_front_is_not_thrown_back_from_an_outlet(run, tmp_path, outlet, order, manning):
    (tmp_path / "rating.csv").write_text("surface (m),discharge (m3/s)\n0.6,0\n1,15\n2,90\n6,700\n")
    settings = {f"boundary.right.{key}": value for key, value in OUTLETS[outlet].items()}
    if "curve" in OUTLETS[outlet]:
        settings["boundary.right.curve"] = tmp_path / "rating.csv"
    flow = {"scheme.order": order, "model.manning": manning}
    speeds = run(SLOPE, settings | flow).cells()["max_speed"]
    # An open end lets the front by, at about 20 m/s. A wall sends a bore back into it.
    passing = run(SLOPE, {**flow, "boundary.right.type": "open"}).cells()["max_speed"]
    assert speeds[-1] < 1.05 * passing.max()
    assert speeds.max() < 1.1 * run(SLOPE, flow).cells()["max_speed"].max()


@cross(stepping=["global", "local"], ranks=[1, 3])
def test_a_pump_that_runs_dry_is_noticed(run, stepping, ranks):
    pump = {"source.pump.x": 50, "source.pump.y": 20, "source.pump.radius": 8}
    pump["time.stepping"] = stepping
    gentle = run(LAKE, {**pump, "source.pump.discharge": -5}, ranks=ranks)
    assert gentle.summary["balance"]["volume"]["sources"] == pytest.approx(-500, rel=1e-12)
    assert "ran dry" not in gentle.stderr
    greedy = run(LAKE, {**pump, "source.pump.discharge": -50}, ranks=ranks)
    assert greedy.summary["balance"]["volume"]["sources"] > -4001
    assert "[source.pump] ran dry" in greedy.stderr


def test_an_outlet_that_runs_dry_is_noticed(run):
    outlet = {"boundary.right.type": "outflow"}
    gentle = run(LAKE, {**outlet, "boundary.right.discharge": 5})
    assert gentle.summary["balance"]["volume"]["boundary_inflow"] == pytest.approx(-500, rel=1e-9)
    assert "ran dry" not in gentle.stderr
    greedy = run(LAKE, {**outlet, "boundary.right.discharge": 50})
    assert "[boundary.right] ran dry" in greedy.stderr


@cross(shape=["crossed", "quad"], ranks=[1, 3])
def test_a_start_on_a_dredged_bed_keeps_the_level_or_says_so(run, shape, ranks):
    before = run(LAKE, {"model.bed": -5, "time.end": 1})
    dredged = {"model.bed": "abs(y - 20) < 5 ? -7 : -5", "mesh.shape": shape, "time.end": 1}
    dredged |= {"initial.surface": "", "initial.from": before.directory}
    kept = run(LAKE, {**dredged, "initial.keep": "surface"}, ranks=ranks)
    assert kept.cells()["surface"] == pytest.approx(1, abs=1e-12)
    assert kept.stderr == ""
    moved = run(LAKE, dredged, ranks=ranks)
    assert moved.cells()["surface"] == pytest.approx(0.5, abs=1e-12)
    assert "the level was lowered by up to 0.5 m; with keep = surface" in moved.stderr
