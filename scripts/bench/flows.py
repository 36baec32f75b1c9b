"""The flows in the channel, as settings for ressac and as arrays for the peers."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import brentq

from bench.meshes import Mesh, Reals

GRAVITY = 9.81

# Standing waves fill the channel, so that no solver gains by skipping cells at rest.
WAVES = "(1 + 0.2 * cos(3 * x) * cos(3 * y))"


def waves(mesh: Mesh) -> Reals:
    x, y, _ = mesh.centroids.T
    return np.asarray(1 + 0.2 * np.cos(3 * x) * np.cos(3 * y))


WATER_WAVES = {"model.name": "shallow_water", "initial.h": WAVES}
GAS_WAVES = {"model.name": "euler", "initial.rho": WAVES, "initial.p": WAVES}
TWO_FLUID_WAVES = {
    "model.name": "two_fluid",
    "initial.void": f"0.3 * {WAVES}",
    "initial.p": f"1e5 * {WAVES}",
}

# The dam break of cases/shallow_water/dam_break.ini.
DAM, UPSTREAM, DOWNSTREAM, DAM_BREAK_END = 6.0, 6.0, 2.0, 0.4


def dam_break_start(mesh: Mesh) -> Reals:
    return np.where(mesh.centroids[:, 0] < DAM, UPSTREAM, DOWNSTREAM)


def dam_break_error(mesh: Mesh, depth: Reals) -> float:
    """The area-averaged L1 distance from Stoker's solution at the centroids."""

    def fan_speed(h: float) -> float:
        return 2 * (math.sqrt(GRAVITY * UPSTREAM) - math.sqrt(GRAVITY * h))

    def bore_speed(h: float) -> float:
        return (h - DOWNSTREAM) * math.sqrt(GRAVITY * (h + DOWNSTREAM) / (2 * h * DOWNSTREAM))

    middle = brentq(lambda h: fan_speed(h) - bore_speed(h), DOWNSTREAM, UPSTREAM)
    front = middle * fan_speed(middle) / (middle - DOWNSTREAM)
    ray = (mesh.centroids[:, 0] - DAM) / DAM_BREAK_END
    fan = (2 * math.sqrt(GRAVITY * UPSTREAM) - ray) ** 2 / (9 * GRAVITY)
    exact = np.where(ray < front, np.clip(fan, middle, UPSTREAM), DOWNSTREAM)
    return float(np.average(np.abs(depth - exact), weights=mesh.areas))
