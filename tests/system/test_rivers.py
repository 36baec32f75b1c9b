"""Sheet flow, weirs, inlets, outlets and still water, against the formulas of hydraulics."""

import numpy as np
import pytest
from random_cases.draws import water_energy

from ressac import read

from harness import assert_meets, cross

G = 9.81
WATER = "[model]\nname = shallow_water\n[boundary.default]\ntype = wall\n"
SHAPES = ["line", "triangles", "quad", "triangle", "crossed"]
RECTANGLE = """
    DefineConstant[length = 1, width = 1, size = 1];
    Point(1) = {0, 0, 0, size}; Point(2) = {length, 0, 0, size};
    Point(3) = {length, width, 0, size}; Point(4) = {0, width, 0, size};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface(1) = {1};
    Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("banks") = {1, 3};
"""


@pytest.fixture
def reach(gmsh):
    """reach(shape, length, width, size) -> the keys of a mesh. `triangles` are Gmsh's."""

    def call(shape, length, width, size):
        if shape == "triangles":
            return {"mesh.file": gmsh(RECTANGLE, length=length, width=width, size=size)}
        box = {"mesh.x": f"0 {length}", "mesh.y": f"0 {width}"}
        if shape == "line":
            return {**box, "mesh.cells": length // size}
        return {**box, "mesh.cells": f"{length // size} {width // size}", "mesh.shape": shape}

    return call


@cross(shape=SHAPES, order=[2, 1])
def test_rain_leaves_a_rough_slope_as_the_kinematic_wave(run, reach, shape, order):
    """Henderson and Wooding (1964): h = i t, up to the depth that passes all the rain above."""
    rain, conveyance, length, width = 0.03 / 3600, np.sqrt(0.02) / 0.15, 200, 20
    settings = {
        **reach(shape, length, width, 5),
        "model.bed": "-0.02 * x",
        "model.manning": 0.15,
        "model.rain": rain,
        "initial.h": 0,
        "boundary.right.type": "open",
        "scheme.order": order,
        "time.end": 7000,
        "output.every": 250,
    }
    result = run(WATER, settings)
    times = np.array([time for time, _ in result.snapshots])
    stored = [c["h"] @ c["area"] / width for c in map(result.cells, range(len(times)))]
    x = (np.arange(2000) + 0.5) * length / 2000
    exact = length * np.minimum(rain * times[:, None], (rain * x / conveyance) ** 0.6).mean(axis=1)
    # The outflow between two snapshots is the rain less what was stored.
    assert np.diff(stored) / 250 == pytest.approx(np.diff(exact) / 250, abs=0.05 * rain * length)
    miss = abs(np.divide(stored[1:], exact[1:]) - 1).max()
    assert_meets(miss, 0.03, 0.035 if shape == "crossed" else None)


def discharge_below(result):
    cells = result.cells()
    return (cells["h"] * cells["velocity"][:, 0])[abs(cells["x"] - 155) < 15].mean()


@cross(width=[5, 20], shape=["quad", "line", "crossed", "triangle"], order=[1, 2], quick=2)
def test_a_levee_passes_the_critical_discharge(run, reach, width, shape, order):
    settings = {
        **reach(shape, 200, 10, 5),
        "model.bed": f"x > 100 && x < 100 + {width} ? 2 : 0",
        "initial.surface": "x < 100 ? 2.5 : 0",
        "boundary.left.type": "level",
        "boundary.left.surface": 2.5,
        "boundary.right.type": "open",
        "scheme.order": order,
    }
    discharge = discharge_below(run(WATER, {**settings, "time.end": 750}))
    assert discharge == pytest.approx(np.sqrt(G) * (2 / 3 * 0.503) ** 1.5, rel=0.12)


def drowned_discharge(lake, crest, tailwater):
    """The largest with Bernoulli's head up to the crest, and the Borda-Carnot loss behind it."""
    h = np.linspace(2 / 3, 1, 10000) * (lake - crest)
    q = h * np.sqrt(2 * G * (lake - crest - h) / (1 - (h / lake) ** 2))
    kinetic = q**2 / (2 * G) * (1 / lake**2 - 1 / tailwater**2 - (1 / h - 1 / tailwater) ** 2)
    return q[lake + kinetic >= tailwater].max()


@cross(tailwater=[2.45, 2.1, 2.3, 2.49], width=[5, 20], order=[1, 2], flux=["srnhr", "roe"])
def test_a_drowned_levee_passes_what_its_head_drives(run, reach, tailwater, width, order, flux):
    settings = {
        **reach("line", 200, 10, 5),
        "model.bed": f"x > 100 && x < 100 + {width} ? 2 : 0",
        "initial.surface": f"x < 100 ? 2.5 : {tailwater}",
        "boundary.left.type": "level",
        "boundary.left.surface": 2.5,
        "boundary.right.type": "level",
        "boundary.right.surface": tailwater,
        "scheme.order": order,
        "scheme.flux": flux,
        "time.end": 3000,
    }
    discharge = discharge_below(run(WATER, settings))
    assert discharge == pytest.approx(drowned_discharge(2.5, 2, tailwater), rel=0.2)


@cross(rain=[0, 1e-5], shape=["quad", "triangles", "crossed"], order=[1, 2], quick=2)
def test_a_discharge_fills_a_dry_valley_to_one_level(run, reach, rain, shape, order):
    settings = {
        **reach(shape, 400, 200, 10),
        "model.bed": "0.1 * abs(y - 100) - 0.002 * x",
        "model.manning": 0.035,
        "model.rain": rain,
        "model.wet_depth": 0.01 if rain else 0.001,
        "initial.h": 0,
        "boundary.left.type": "inflow",
        "boundary.left.discharge": 20,
        "boundary.right.type": "open",
        "scheme.order": order,
        "time.end": 1500,
    }
    result = run(WATER, settings)
    cells = result.cells()
    assert cells["bed"][cells["arrival_time"] >= 0].max() < 3
    # Manning's formula, over strips of a section with sides of 1 in 10.
    depth = (20 * 0.035 / np.sqrt(0.002) * 8 / 3 / 20) ** (3 / 8)
    river = (cells["h"] > 0.3) & (cells["x"] < 300)
    level = (cells["surface"] + 0.002 * cells["x"])[river]
    assert np.ptp(level) < 0.1 * depth
    # The river is only two or three cells wide.
    assert level.mean() == pytest.approx(depth, rel=0.2)


@cross(start=[0.2, 6, 0], shape=["quad", "line", "triangles"], order=[2, 1], quick=2)
def test_a_river_leaves_at_its_normal_depth_from_any_start(run, reach, start, shape, order):
    settings = {
        **reach(shape, 1000, 40, 40),
        "model.bed": "-0.0001 * x",
        "model.manning": 0.035,
        "initial.h": start,
        "boundary.left.type": "inflow",
        "boundary.left.discharge": 80,
        "boundary.right.type": "open",
        "scheme.order": order,
        "time.end": 30000,
    }
    assert run(WATER, settings).cells()["h"] == pytest.approx((0.035 * 2 / 0.01) ** 0.6, rel=0.01)


# Its shore crosses the open sides many times, on ground that falls towards them and away.
COVES = {
    "model.bed": "0.5 * sin(y / 4 + x / 30) * cos(x / 7) - 0.002 * x",
    "model.manning": 0.03,
    "boundary.default.type": "open",
}


@cross(order=[1, 2], shape=["triangles", "quad", "crossed"], quick=2)
def test_a_lake_rests_where_its_shore_meets_an_open_side(run, reach, shape, order):
    # A pipe, though shut, could feed a river, so this lake must be told from one by its surface.
    pipe = {"source.pipe.x": 50, "source.pipe.y": 50, "source.pipe.discharge": 0}
    settings = {**reach(shape, 100, 100, 5), **COVES, **pipe, "scheme.order": order}
    first = run(WATER, {**settings, "initial.surface": 0, "time.end": 60})
    second = run(WATER, {**settings, "initial.from": first.directory, "time.end": 60})
    for cells in (first.cells(), second.cells()):
        assert abs(cells["velocity"]).max() < 1e-13
        assert cells["h"] == pytest.approx(np.maximum(-cells["bed"], 0), abs=1e-13)


@cross(order=[1, 2], shape=["triangles", "quad"])
def test_a_wave_opens_no_leak_in_a_shore(run, reach, shape, order):
    wave = {"initial.surface": "0.1 * (hypot(x - 50, y - 50) < 25)", "time.end": 2000}
    cells = run(
        WATER, {**reach(shape, 100, 100, 5), **COVES, **wave, "scheme.order": order}
    ).cells()
    assert abs(cells["velocity"][cells["h"] > 1e-3]).max() < 0.01


VALLEY = {
    "model.bed": "0.002 * (200 - x) + 4 * ((y - 50 - 10 * sin(pi * (x + 400) / 250)) / 50)^2",
    "model.manning": 0.03,
    "initial.h": 0,
    "boundary.left.type": "inflow",
    "boundary.left.discharge": 60,
}


@cross(level=[1.3, 0.9, 1.7])
def test_a_river_between_dry_banks_settles(run, reach, level):
    settings = {**reach("triangles", 200, 100, 9), **VALLEY, "time.steady": 1e-6, "time.end": 4000}
    settings |= {"boundary.right.type": "level", "boundary.right.surface": level}
    result = run(WATER, settings)
    assert result.snapshots[-1][0] < 4000
    # The channel's bend gives about 0.3 m/s across the valley, and the banks must add nothing.
    assert abs(result.cells()["velocity"][:, 1]).max() < 0.6


@cross(shape=["triangles", "quad"], order=[1, 2])
def test_a_river_between_dry_banks_leaves_steadily(run, reach, shape, order):
    settings = {**reach(shape, 200, 100, 9), **VALLEY, "boundary.right.type": "open"}
    settings |= {"scheme.order": order, "time.end": 2000, "output.integrals": "yes"}
    result = run(WATER, settings)
    rates = read(result.directory).integrals["right.volume_rate"]
    assert rates[-100:] == pytest.approx(-60, rel=0.005) and result.stderr == ""


def test_an_outlet_that_lets_water_back_in_is_noticed(run, reach):
    settings = {**reach("quad", 200, 100, 9), **VALLEY, "boundary.right.type": "open"}
    settings |= {"initial.h": "", "initial.surface": "2.9 - 0.002 * x", "time.end": 1000}
    assert "lets water in" in run(WATER, settings).stderr


@cross(order=[1, 2])
def test_a_flood_leaves_a_nearly_level_reach_without_chatter(run, reach, order):
    settings = {**reach("line", 200, 10, 10), **VALLEY, "model.bed": "-2e-5 * x", "time.end": 2000}
    settings |= {"boundary.left.discharge": 10, "boundary.right.type": "open"}
    result = run(WATER, {**settings, "scheme.order": order, "output.integrals": "yes"})
    assert abs(np.diff(read(result.directory).integrals["right.volume_rate"][-100:])).max() < 0.01


def ripple_energies(result):
    states = [result.cells(n) for n in range(len(result.snapshots))]
    return np.array([water_energy(cells, states[0]) @ cells["area"] for cells in states])


@pytest.mark.parametrize(
    ("shape", "order", "end"),
    [
        ("triangle", 2, 1000),
        *(
            pytest.param(*each, marks=pytest.mark.verify)
            for each in [
                ("triangle", 2, 5000),
                ("triangle", 1, 1000),
                ("crossed", 2, 1000),
                ("quad", 2, 1000),
            ]
        ),
    ],
)
def test_a_ripple_on_still_water_dies_away(run, shape, order, end):
    settings = {
        "mesh.x": "-6 6",
        "mesh.y": "-6 6",
        "mesh.cells": "20 20",
        "mesh.shape": shape,
        "model.bed": "0.3 * sin(x) * cos(2 * y) + 0.05 * x + 0.03 * sin(17 * x * y)",
        "initial.surface": "0.4 + 0.001 * exp(-x^2 - y^2)",
        "scheme.order": order,
        "time.end": end,
        "output.every": end / 5,
    }
    energies = ripple_energies(run(WATER, settings))
    assert np.all(np.diff(energies) < 1e-4 * energies[0]), energies / energies[0]


@cross(
    setting=["model.bed=1.5 * (x > 4.417)", "model.coriolis=0.3"],
    shape=["triangle", "crossed", "quad"],
    flux=["srnhr", "roe", "godunov"],
    quick=2,
)
def test_a_ripple_dies_away_beside_a_cliff_and_under_rotation(run, setting, shape, flux):
    settings = {
        "mesh.x": "0 10",
        "mesh.y": "0 6.666",
        "mesh.cells": "12 8",
        "mesh.shape": shape,
        "initial.surface": "1 + 0.001 * (hypot((x - 5.116) / 2, (y - 2.543) / 1.667) < 1)",
        "scheme.order": 2,
        "scheme.flux": flux,
        "time.end": 750,
        "output.every": 150,
    }
    energies = ripple_energies(run(WATER, settings, args=["--set", setting]))
    assert np.all(np.diff(energies) < 1e-3 * energies[0]), energies / energies[0]


@cross(aspect=[200, 20], shape=["triangle", "crossed"], order=[2, 1])
def test_a_ripple_on_slivers_dies_away(run, aspect, shape, order):
    settings = {
        "mesh.x": "0 8",
        "mesh.y": f"0 {8 / aspect}",
        "mesh.cells": "8 8",
        "mesh.shape": shape,
        "initial.h": f"1 + 0.001 * sin(3 * x) * cos({2 * aspect} * y)",
        "scheme.order": order,
        "time.end": 2000 / aspect,
        "output.every": 400 / aspect,
    }
    result = run(WATER, settings)
    energies = ripple_energies(result)
    assert np.all(np.diff(energies) < 1e-4 * energies[0]), energies / energies[0]
