"""Fields that vary in space or time mean the same with [adapt], and the mesh meets their waves."""

import json

import pytest

from harness import cross

UNIFORM = {"adapt.tolerance": 0}
SEA = """
[mesh]
x = 0 4000
y = 0 4000
cells = 8 8
[model]
name = shallow_water
bed = -100
[initial]
surface = 0
[boundary.default]
type = wall
[scheme]
order = 2
[time]
end = 55
[adapt]
levels = 3
[gauge.p]
x = 3501
y = 2001
sampling = linear
"""
HUMP = "exp(-((x - 2000)^2 + (y - 2000)^2) / 300^2)"
YARD = """
[mesh]
x = 0 100
y = 0 100
cells = 5 5
[input.roof]
file = roof.geojson
[input.storm]
file = storm.csv
[model]
name = shallow_water
bed = 0.01 * x
manning = 0.03
[initial]
h = 0
[boundary.default]
type = wall
[time]
end = 1200
[adapt]
levels = 2
"""
VALLEY = "((y - 200) / 60)^2 + 1.5 * sin(x / 23) * cos(y / 17)"
RESERVOIR = f"""
[mesh]
x = 0 1000
y = 0 400
cells = 25 10
shape = crossed
[input.crest]
file = crest.csv
[model]
name = shallow_water
manning = 0.03
bed = x > 480 && x < 560 ? (abs(y - 200) < 80 ? crest : 12) : {VALLEY}
[initial]
surface = x < 520 ? 8 : -100
[boundary.default]
type = wall
[time]
end = 25
[adapt]
levels = 2
"""


def volume(result):
    return result.summary["balance"]["volume"]


def peak(result):
    return result.gauges["p.surface"].max()


def test_a_sea_floor_that_rises_makes_the_wave_of_linear_theory(run):
    result = run(SEA, {"model.bed": f"-100 + {HUMP} * min(t / 2, 1)"})
    # The Hankel transform of the uplift, over its 2 s, gives this peak at 1,501 m.
    assert peak(result) == pytest.approx(0.1386, rel=0.1)
    assert volume(result)["sources"] == 0


PULSE = "(t > 101 && t < 103)"
LATE_WAVES = {
    "source": {"source.a.x": 2000, "source.a.y": 2000, "source.a.radius": 300}
    | {"source.a.discharge": f"1e5 * {PULSE}"},
    "boundary": {"boundary.top.type": "inflow", "gauge.p.y": 2501}
    | {"boundary.top.discharge": "4e4 * exp(-((t - 108) / 4)^2)"},
    "bed": {"model.bed": f"-100 + {HUMP} * max(0, min((t - 101) / 2, 1))"},
    "rain": {"model.rain": f"0.5 * {HUMP} * pulse", "input.pulse.interpolation": "step"},
}


@cross(cause=list(LATE_WAVES), shape=["quad", "triangle"], stepping=["global", "local"], quick=2)
def test_a_wave_that_starts_late_is_born_on_fine_cells(run, tmp_path, cause, shape, stepping):
    settings = {
        **LATE_WAVES[cause],
        "time.end": 165,
        "mesh.shape": shape,
        "time.stepping": stepping,
    }
    if cause == "rain":
        settings["input.pulse.file"] = tmp_path / "pulse.csv"
        settings["input.pulse.file"].write_text("time,value\n0,0\n101,1\n103,0\n200,0\n")
    adapted, uniform = run(SEA, settings), run(SEA, settings | UNIFORM)
    assert peak(adapted) == pytest.approx(peak(uniform), rel=0.03)
    assert adapted.summary["cell_updates"] < 0.7 * uniform.summary["cell_updates"]


UNSEEN = {
    "drop": {"initial.surface": "hypot(x - 2010, y - 2010) < 150", "gauge.p.x": 3001},
    "inlet": {"boundary.right.type": "level", "boundary.right.surface": "abs(y - 1950) < 130"},
}


@cross(feature=list(UNSEEN), shape=["quad", "crossed"], ranks=[1, 3], quick=2)
def test_data_between_the_first_centroids_is_not_missed(run, feature, shape, ranks):
    settings = {**UNSEEN[feature], "time.end": 40, "mesh.shape": shape}
    adapted, uniform = run(SEA, settings, ranks=ranks), run(SEA, settings | UNIFORM)
    assert peak(uniform) > 0.01
    assert peak(adapted) == pytest.approx(peak(uniform), rel=0.03)
    assert volume(adapted)["final"] - 1.6e9 == pytest.approx(volume(uniform)["final"] - 1.6e9, 0.01)


@pytest.fixture
def yard(tmp_path):
    """A roof of 700 m2, which holds no centroid of the first mesh, and a storm of 30 mm."""
    ring = [[55, 15], [65, 15], [65, 85], [55, 85], [55, 15]]
    (tmp_path / "roof.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    (tmp_path / "storm.csv").write_text("time,rain\n0,0\n400,0\n700,1e-4\n1000,0\n1200,0\n")
    return YARD


@pytest.mark.parametrize("rain", ["roof * 0.09 / 3600", "roof * storm"])
@pytest.mark.parametrize("where", [2, 0])
def test_rain_on_a_roof_is_counted_on_any_level(run, yard, rain, where):
    result = run(yard, {"model.rain": rain, "adapt.where": where})
    assert volume(result)["sources"] == pytest.approx(21, rel=1e-12)
    cells = result.cells()
    if where:  # the ground falls towards x = 0, so none of the rain lands or runs above the roof
        assert cells["h"][cells["x"] > 70].max() == 0


def test_the_first_puddles_of_a_storm_are_no_lakes(run, yard):
    rough = {"model.bed": "sin(x / 3) * cos(y / 4)", "model.rain": "roof * 0.09 / 3600"}
    assert volume(run(yard, rough))["sources"] == pytest.approx(21, rel=1e-12)


def test_a_sheet_on_rough_ground_keeps_its_depth_when_its_cells_are_split(run, yard):
    brief = {"time.cfl": 0.001, "time.steps": 5, "adapt.levels": 5, "adapt.where": "t > 0 ? 2 : 0"}
    sheet = {"model.bed": "0.05 * x + 0.1 * sin(x / 3) * cos(y / 4)", "initial.h": 2e-4}
    cells = run(yard, {**brief, **sheet, "adapt.tolerance": 0}).cells()
    assert cells["level"].min() == 2
    assert cells["h"] == pytest.approx(2e-4, rel=0.05)


@pytest.mark.sanitize
def test_a_storm_on_a_roof_has_the_same_bits_on_three_ranks(run, yard):
    settings = {"model.rain": "roof * storm", "mesh.shape": "crossed", "time.stepping": "local"}
    one, three = run(yard, settings), run(yard, settings, ranks=3)
    assert one.summary["checksum"] == three.summary["checksum"]


def test_a_breach_yet_to_open_makes_no_water(run, tmp_path):
    (tmp_path / "crest.csv").write_text("time,crest\n0,12\n30,12\n60,0\n1000,0\n")
    result = run(RESERVOIR)
    assert volume(result)["sources"] == 0
    assert result.cells()["max_speed"].max() < 1e-10
    opened = run(RESERVOIR, {"time.end": 70})
    assert volume(opened)["sources"] == 0 and opened.cells()["max_speed"].max() > 1


def test_water_that_a_change_of_level_on_a_shore_makes_is_noticed(run, tmp_path):
    (tmp_path / "crest.csv").write_text("time,crest\n0,12\n1000,12\n")
    result = run(RESERVOIR, {"adapt.where": "t > 5 ? 2 : 0", "time.end": 60})
    made = volume(result)["sources"]
    assert made > 1 and f"made a volume of {made:.3g}" in result.stderr
