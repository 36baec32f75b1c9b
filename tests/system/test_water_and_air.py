"""Pure water beside pure air under the explicit step, and the range of the liquid's default law."""

import numpy as np
import pytest

slow = pytest.mark.verify

TUBE = """
    [mesh]
    x = 0 10
    cells = 500
    [model]
    name = two_fluid
    gravity_x = 0
    liquid_law = linear
    liquid_sound_speed = 1500
    [time]
    end = 0.002
    [initial]
    void = x < 5 ? 0 : 1
    p = x < 5 ? 1e7 : 1e5
    [boundary.default]
    type = open
"""
STRIP = {"mesh.y": "0 0.08", "mesh.cells": "250 2"}
STRIP |= {"boundary.top.type": "wall", "boundary.bottom.type": "wall"}


def star_state(water, air):
    """The exact pressure and speed of the contact, for the pressures of the two sides."""

    def water_speed(p):
        start, end = (1000 + (value - 1e5) / 1500**2 for value in (water, p))
        return 1500 * (np.log(start / end) if p < water else (start - end) / np.sqrt(start * end))

    def air_speed(p):
        start, end = ((value / 1e5) ** (1 / 1.4) for value in (air, p))
        if p > air:
            return np.sqrt((p - air) * (1 / start - 1 / end))
        return 5 * (np.sqrt(1.4 * p / end) - np.sqrt(1.4 * air / start))

    low, high = sorted((water, air))
    for _ in range(80):
        p = (low + high) / 2
        low, high = (p, high) if water_speed(p) > air_speed(p) else (low, p)
    return p, air_speed(p)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("water", "air", "settings"),
    [
        (1e7, 1e5, {}),
        (1e7, 1e5, STRIP | {"mesh.shape": "triangle"}),
        pytest.param(1e7, 1e5, STRIP | {"mesh.shape": "crossed"}, marks=slow),
        pytest.param(1e7, 1e5, {"mesh.cells": 4000}, marks=slow),
        pytest.param(1e8, 1e5, {}, marks=slow),
        pytest.param(1e5, 1e7, {}, marks=slow),
        pytest.param(1e5, 1e9, {}, marks=slow),
    ],
    ids=str,
)
def test_a_contact_between_water_and_air_is_kept(run, water, air, settings, order):
    result = run(TUBE, settings | {"initial.p": f"x < 5 ? {water} : {air}", "scheme.order": order})
    cells, (pressure, speed) = result.cells(), star_state(water, air)
    in_air = cells["void"] > 0.5
    for values, start, star in (
        (cells["velocity_vapour"][in_air, 0], 0, speed),
        (cells["p"][in_air], air, pressure),
    ):
        share = (values - start) / (star - start)
        assert share.min() > -0.01 and 0.99 < share.max() < 1.04
    mixed = abs(cells["void"] - 0.5) < 0.49
    assert abs(cells["x"][mixed] - 5 - 0.002 * speed).max() < 0.1 + 0.0005 * abs(speed)
    assert result.stderr == ""


def test_a_moving_contact_raises_no_wind_inside_the_water(run):
    """Without the bound on the ratio of compressibilities, the vapour there reaches -40 m/s."""
    cells = run(TUBE, {"time.end": 0.03}).cells()
    assert cells["velocity_vapour"][:, 0] == pytest.approx(star_state(1e7, 1e5)[1], abs=0.2)


@slow
def test_a_contact_has_the_same_bits_on_any_rank_count(run):
    settings = STRIP | {"mesh.shape": "crossed", "scheme.order": 2, "model.drag_linear": 100}
    assert len({run(TUBE, settings, ranks=n).summary["checksum"] for n in (1, 3, 7)}) == 1


VALVE = {"initial.void": 0, "initial.p": 1e5, "initial.u_liquid": 1, "initial.u_vapour": 1}
VALVE |= {"boundary.right.type": "wall", "mesh.cells": 100}
POWER = {"model.liquid_law": "", "model.liquid_sound_speed": ""}
PULSE = {"initial.p": "1e5 + 1e6 * exp(-(x - 5)^2)", "initial.void": 0, "time.end": 0.02}


@pytest.mark.parametrize(
    ("settings", "strays"),
    [
        (VALVE | POWER, True),
        (VALVE | POWER | {"scheme.integrator": "semi_implicit"}, True),
        (PULSE | POWER | {"mesh.cells": 100}, True),
        (VALVE | POWER | {"initial.u_liquid": 0.02}, False),
        (VALVE | POWER | {"initial.void": 0.1, "initial.p": 1e6}, False),
    ],
    ids=["hammer", "semi-implicit", "a pulse that has left", "gentle", "bubbly"],
)
def test_the_default_liquid_is_named_where_it_is_not_water(run, settings, strays):
    assert ("model.liquid_law = linear" in run(TUBE, settings).stderr) == strays


def test_the_linear_liquid_has_joukowskys_rise_and_no_notice(run):
    result = run(TUBE, VALVE)
    assert result.cells()["p"][-1] - 1e5 == pytest.approx(1000 * 1500, rel=0.005)
    assert result.stderr == ""
