"""The cases of experiments.py: a model, a flux, an order, a kind of mesh, a bed and boundaries.

Fields are written in the coordinates X and Y of the domain, which `Draw.text` may turn.
"""

import random
import re
from dataclasses import dataclass
from typing import Callable

import numpy as np

from .grid import grid_cells, unit_grid, write_mesh

G = 9.81
FLUXES = ["rusanov", "hll", "srnhs", "roe", "vfroe", "vffc", "godunov"]
FLUXES += ["lax_friedrichs", "lax_wendroff", "steger_warming"]
LIMITERS = ["minmod", "van_leer", "superbee", "barth_jespersen", "generalised_minmod"]
BUILT_IN = ["line", "quad", "triangle", "crossed"]
WRITTEN = ["jittered triangles", "jittered quads", "mixed", "graded", "slivers"]
VECTORS = [("u", "v"), ("u0", "v0"), ("velocity_x", "velocity_y")]
VECTORS += [("u_liquid", "v_liquid"), ("u_vapour", "v_vapour")]


def kinetic(mass, cells):
    return mass * np.sum(cells["velocity"] ** 2, axis=1) / 2


def water_energy(cells, first):
    """Over that of the same water at rest, at one level."""
    bed, area = first["bed"], first["area"]
    low, high = bed.min(), first["surface"].max()
    for _ in range(60):
        level = (low + high) / 2
        too_high = area @ np.maximum(level - bed, 0) > area @ first["h"]
        low, high = (low, level) if too_high else (level, high)
    heights = (cells["surface"] - level) ** 2 - np.maximum(bed - level, 0) ** 2
    return kinetic(cells["h"], cells) + G * heights / 2


def mean(cells, name):
    return np.average(cells[name], weights=cells["area"])


def barotropic_energy(gamma):
    """With p = rho^gamma, over that of the gas at rest."""

    def energy(cells, first):
        r, scale = cells["rho"] / mean(first, "rho"), mean(first, "rho") ** gamma
        stored = r * np.log(r) if gamma == 1 else (r**gamma - r) / (gamma - 1)
        return kinetic(cells["rho"], cells) + scale * (stored - (r - 1))

    return energy


def ideal_gas_entropy(cells, first):
    """The entropy that the gas still lacks, since its energy is conserved."""
    pressure = mean(first, "p") + 0.4 * np.average(kinetic(first["rho"], first), 0, first["area"])
    rest = np.log(pressure / mean(first, "rho") ** 1.4)
    return cells["rho"] * (rest - np.log(cells["p"] / cells["rho"] ** 1.4))


def variance(*names):
    return lambda cells, first: sum((cells[n] - mean(first, n)) ** 2 for n in names)


def sound_energy(cells, first):
    return kinetic(1, cells) + variance("rho")(cells, first) / 2


@dataclass(frozen=True)
class Model:
    keys: dict
    ranges: dict  # of the initial values. The first variable is the one that is compared
    speed: float  # of a typical wave
    energy: Callable = None  # per unit area: a convex entropy, least at rest
    fluxes: tuple = tuple(FLUXES)
    closed_by: tuple = ("wall", "periodic")


def scalar_law(name, low, high, **options):
    keys = {"name": name, "velocity_x": 1, "velocity_y": 0}
    return Model(keys, {"c": (low, high)}, 1, variance("c"), closed_by=("periodic",), **options)


GAS = {"rho": (0.2, 2), "u": (-1, 1), "v": (-0.5, 0.5)}
MODELS = {
    "shallow_water": Model(
        {"name": "shallow_water"}, {"h": (0.1, 2), "u": (-2, 2), "v": (-1, 1)}, 4, water_energy
    ),
    "ideal_gas": Model({"name": "euler"}, {**GAS, "p": (0.2, 2)}, 1.5, ideal_gas_entropy),
    "isothermal_gas": Model({"name": "euler", "law": "isothermal"}, GAS, 1.5, barotropic_energy(1)),
    "isentropic_gas": Model(
        {"name": "euler", "law": "isentropic"}, GAS, 1.5, barotropic_energy(1.4)
    ),
    "acoustics": Model(
        {"name": "acoustics", "rho0": 1, "p0": 0.5, "gamma": 2},
        {"rho": (-1, 1), "u": (-1, 1), "v": (-1, 1)},
        1,
        sound_energy,
    ),
    "advection": scalar_law("advection", -1, 1),
    "burgers": scalar_law("burgers", -1, 1.5),
    "traffic": scalar_law("traffic", 0, 1, fluxes=tuple(FLUXES[:-1])),
    "buckley_leverett": scalar_law("buckley_leverett", 0, 1),
    "linear_system": Model(
        {"name": "linear_system", "matrix": "0.3 1 1 -0.5"},
        {"c1": (-1, 1), "c2": (-1, 1)},
        1,
        variance("c1", "c2"),
        closed_by=("periodic",),
    ),
    "two_fluid": Model(
        {"name": "two_fluid", "gravity_x": 0, "gravity_y": 0},
        {"void": (0.2, 0.6), "p": (1e5, 1.02e5)}
        | {f"{axis}_{phase}": (-3, 3) for axis in "uv" for phase in ("liquid", "vapour")},
        100,
        fluxes=("rusanov", "hll"),
    ),
    "diffusion": Model(
        {"name": "diffusion", "diffusivity": 0.3}, {"c": (0, 1)}, 1, variance("c"), fluxes=()
    ),
}


class Draw:
    """One case, as sections that a test goes on to fill. A seed always gives the same one."""

    def __init__(self, seed, names, *, meshes=(*BUILT_IN, *WRITTEN), cells=(12, 8)):
        self.rng = rng = random.Random(seed)
        # Shallow water has most of the beds and boundaries, so it gets most of the draws.
        self.name = rng.choices(names, [6 if name == "shallow_water" else 1 for name in names])[0]
        self.model, self.kind = MODELS[self.name], rng.choice(meshes)
        self.counts = (3 * cells[0], 1) if self.kind == "line" else cells
        self.length = 10
        self.width = (
            self.length * self.counts[1] / cells[0] * (0.05 if self.kind == "slivers" else 1)
        )
        self.crossing = self.length / self.model.speed
        self.variable = next(iter(self.model.ranges))
        self.scheme = self.draw_scheme()
        self.sections = {"model": dict(self.model.keys), "scheme": self.scheme, "time": {}}
        if self.kind in WRITTEN:
            self.draw_mesh()

    def __setitem__(self, section, keys):
        self.sections.setdefault(section, {}).update(keys)

    def uniform(self, low, high):
        return float(f"{self.rng.uniform(low, high):.4g}")

    def draw_scheme(self):
        rng = self.rng
        if not self.model.fluxes:
            return {"theta": rng.choice([0.5, 1])}
        flux = rng.choice(["srnhr", rng.choice(self.model.fluxes)])
        scheme = {"flux": flux, "order": rng.choice([1, 2])}
        if scheme["order"] == 2 and rng.random() < 0.25:
            scheme["limiter"] = rng.choice(LIMITERS)
        return scheme

    def draw_mesh(self):
        grading = 5 if self.kind == "graded" else 1
        self.index, x, y = unit_grid(*self.counts, self.rng, 0.2, grading)
        self.nodes = (self.length * x + 1j * self.width * y).ravel()
        shapes = {"jittered quads": "quad", "mixed": "mixed", "graded": "mixed"}
        self.cells = list(grid_cells(shapes.get(self.kind, "triangle"), self.index, self.rng))

    def mesh_section(self, folder, angle):
        if self.kind in WRITTEN:
            path = folder / f"turned_{angle}.msh"
            write_mesh(path, self.index, self.nodes * np.exp(1j * angle), self.cells)
            return {"file": path}
        if self.kind == "line":
            return {"x": f"0 {self.length}", "cells": self.counts[0]}
        box = {"x": f"0 {self.length}", "y": f"0 {self.width}"}
        return {**box, "cells": "{} {}".format(*self.counts), "shape": self.kind}

    def text(self, folder, angle=0):
        """The case file, with its mesh and all its vectors turned about the origin."""
        cos, sin = np.cos(angle), np.sin(angle)
        x, y = (f"({cos} * x + {sin} * y)", f"({cos} * y - {sin} * x)") if angle else "xy"
        lines = []
        for section, given in {"mesh": self.mesh_section(folder, angle), **self.sections}.items():
            keys = dict(given)
            for u, v in VECTORS:
                if angle and u in keys:
                    a, b = f"({keys[u]})", f"({keys.get(v, 0)})"
                    keys[u], keys[v] = f"{cos} * {a} - {sin} * {b}", f"{sin} * {a} + {cos} * {b}"
            lines += [f"[{section}]", *(f"{key} = {value}" for key, value in keys.items())]
        return re.sub(r"\bX\b", x, re.sub(r"\bY\b", y, "\n".join(lines) + "\n"))

    def state(self):
        """A uniform state."""
        state = {key: self.uniform(*limits) for key, limits in self.model.ranges.items()}
        across = [v for _, v in VECTORS if self.kind == "line"]
        return {key: value for key, value in state.items() if key not in across}

    def bump(self):
        """From 0 to 1: a smooth hill or a sharp disc."""
        x, y = self.uniform(3, 7), self.uniform(0.3, 0.7) * self.width
        across = "0" if self.kind == "line" else f"(Y - {y:.4g}) / {self.width / 4:.4g}"
        radius = f"hypot((X - {x}) / 2, {across})"
        return self.rng.choice([f"exp(-{radius}^2)", f"({radius} < 1)"])

    def disturbed(self, amplitude=1):
        """A uniform state that gives way to another in a bump."""
        outer, inner, bump = self.state(), self.state(), self.bump()
        return {k: f"{a} + {amplitude * (inner[k] - a):.4g} * {bump}" for k, a in outer.items()}

    def bed(self, height):
        """Between 0 and `height`."""
        y = "0" if self.kind == "line" else f"Y * {6 / self.width:.4g}"
        shapes = [
            "0",
            "X / 10",
            f"(X > {self.uniform(4, 6)})",
            self.bump(),
            f"(1 + sin(0.2 * pi * X) * cos({y})) / 2",
            f"(2 + sin(1.3 * X) * cos({y}) + sin(17 * X * (1 + {y}))) / 4",
        ]
        return f"{height} * {self.rng.choice(shapes)}"

    def close(self):
        """Walls, or periodic joins."""
        self["boundary.default"] = {"type": "wall"}
        if self.rng.choice(self.model.closed_by) == "periodic":
            self["boundary.left"] = {"type": "periodic", "partner": "right"}
        if self.kind == "line" and "boundary.left" in self.sections:
            del self.sections["boundary.default"]
