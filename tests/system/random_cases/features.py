"""Draws one value of each feature, so that every feature meets every other. See crossed.py."""

import random
from types import SimpleNamespace

MODELS = ["shallow_water"] * 14 + ["euler"] * 3 + ["two_fluid", "advection"] * 2
MODELS += ["burgers", "traffic", "buckley_leverett", "scalar", "acoustics", "linearised_euler"]
MODELS += ["diffusion", "semi_implicit"]
IMPLICIT = ("diffusion", "semi_implicit")
FLUXES = ["rusanov", "hll", "srnhs", "roe", "vfroe", "vffc", "godunov", "lax_friedrichs"]

# A value that stands several times is drawn more often.
CHOICES = {
    "model": MODELS,
    "order": [1, 2],
    "flux": ["srnhr"] * 6 + FLUXES,
    "limiter": [""] * 4 + ["minmod", "van_leer", "superbee"],
    "gradient": [""] * 6 + ["green", "unweighted"],
    "alpha": [""] * 3 + ["limited"],
    "cfl": [0.9] * 3 + [0.5],
    "mesh": ["quad", "line", "strip"] + ["triangle", "mixed"] * 2,
    "nx": range(10, 27),
    "ny": range(4, 10),
    "grading": [1, 6, 25, 25],
    "jitter": [0, 0.2, 0.2],
    "hole": [False, False, True],
    "refine": [0, 0, 0, 1],
    "local": [False, True, True],
    "adapt": [0, 0, 0, 1, 2],
    "where": [""] * 3 + ["space", "time"],
    "stream": [False, False, True],
    "left": ["wall", "wall", "open", "discharge", "hydrograph", "level", "tide"],
    "right": ["wall", "wall", "open", "open", "level", "rating", "outflow"],
    "sides": ["wall"] * 4 + ["open", "periodic"],
    "varying": ["", "", "space", "time"],
    "coupling": [""] * 3 + ["source", "viscosity", "darcy"],
    "every": [0, 0, 0.25, 0.37],
    "gauge_every": [0, 0.013, 0.1],
    "gauge_sampling": ["cell", "linear"],
    "merge": ["yes", "yes", "no"],
    "steady": [False] * 9 + [True],
    "length": [0.5, 0.71, 0.93, 1.18, 1.5],
}
WATER_CHOICES = {
    "bed": ["flat", "slope", "hills", "hills", "step", "rough", "point", "mean", "netcdf"],
    "water": ["dam", "dry_dam", "dry_dam", "drop", "dry", "lake"],
    "manning": ["", "number", "number", "field", "region", "polygon", "classes"],
    "rain": [""] * 6 + ["steady", "table", "steps", "total", "patch", "roof", "roof_storm"],
    "infiltration": [""] * 5 + ["steady", "horton"],
    "coriolis": [False] * 5 + [True],
    "source": [""] * 4 + ["disc", "point", "pump", "table"],
    "breach": [""] * 7 + ["table", "expression"],
    "zone": ["", "", "+05:30", "Europe/Paris"],
    "keep": ["volume", "surface"],
}

MOST_WORK = 4e5

# Many dry tiles, in several classes, on 15,400 cells.
LARGE_VALLEY = {"nx": 110, "ny": 70, "mesh": "triangle", "grading": 12, "jitter": 0.24}
LARGE_VALLEY |= {"bed": "valley", "water": "reservoir", "local": True, "flux": "srnhr"}
LARGE_VALLEY |= {"manning": "number", "length": 0.4, "adapt": 0, "refine": 0, "rain": ""}


def work(s):
    """In proportion to the run's time: cells, times steps, times the cost of an update."""
    splits = s.refine + s.adapt
    cells = s.nx * s.ny * 4**splits if s.mesh != "line" else s.nx * 2**splits
    steps = s.nx * 2**splits * s.grading**0.5 * s.length / s.cfl
    is_dear = s.flux == "godunov" or s.rain == "patch" or s.model in ("two_fluid", *IMPLICIT)
    return cells * steps * (8 if is_dear else 1)


def draw_sizes(s, rng):
    """Gives some runs several tiles on each rank, and yet keeps each under a second or so."""
    if rng.random() < 0.3 and s.model not in (*IMPLICIT, "two_fluid"):
        s.nx, s.ny, s.refine, s.adapt = 2 * s.nx, 4 * s.ny, 0, min(s.adapt, 1)
    if work(s) > MOST_WORK:
        s.refine = 0
    while work(s) > MOST_WORK and s.nx > 12:
        s.nx, s.ny = 4 * s.nx // 5, max(4 * s.ny // 5, 4)
    if work(s) > MOST_WORK:
        s.adapt, s.length = min(s.adapt, 1), 0.5
    if s.model == "shallow_water" and rng.random() < 0.2:
        s.bed, s.water = "valley", "reservoir"  # a fast front over steep, dry ground
    if s.model == "shallow_water" and rng.random() < 0.08:
        vars(s).update(LARGE_VALLEY)


def leave_out_refused(s, rng):
    """The manual gives the reason why each of these combinations is refused."""
    if s.model in ("two_fluid", "semi_implicit", "scalar"):
        s.flux = rng.choice(["srnhr", "rusanov", "hll"])
    if s.model in IMPLICIT:
        s.local, s.adapt, s.steady, s.grading = False, 0, False, min(s.grading, 6)
    if s.flux == "lax_friedrichs":
        s.local = False
    if (s.flux, s.order) != ("srnhr", 1) or s.model not in (
        "shallow_water",
        "burgers",
        "advection",
    ):
        s.alpha = ""
    if s.model not in ("advection", "buckley_leverett") or s.local or s.adapt:
        s.coupling = ""
    if s.coupling == "darcy":
        s.left, s.right, s.sides = "tide", "open", "wall"
    if s.model in ("acoustics", "linearised_euler") and rng.random() < 0.4:
        s.flux, s.order, s.local, s.adapt, s.steady = "centred", 1, False, 0, False


def draw(seed):
    rng = random.Random(f"features {seed}")
    s = SimpleNamespace(seed=seed, **{key: rng.choice(each) for key, each in CHOICES.items()})
    for key, each in WATER_CHOICES.items():
        setattr(s, key, rng.choice(each) if s.model == "shallow_water" else "")
    draw_sizes(s, rng)
    leave_out_refused(s, rng)
    if s.bed == "hills" and s.mesh != "line" and rng.random() < 0.5:
        s.bed = "cells"  # elevations on the cells of the mesh file
    return s


def altered(s, **features):
    return SimpleNamespace(**{**vars(s), **features})


def solves_systems(s):
    """Whether the run solves linear systems, and so agrees with another only to their tolerance."""
    return s.model in IMPLICIT or s.coupling in ("viscosity", "darcy")


def watched_variable(s):
    names = {"shallow_water": "h", "euler": "rho", "two_fluid": "void", "semi_implicit": "void"}
    return (names | {"acoustics": "p", "linearised_euler": "p"}).get(s.model, "c")


def end_time(s):
    ends = {"shallow_water": 20, "euler": 30, "two_fluid": 0.08, "semi_implicit": 10}
    return s.length * (ends | {"acoustics": 0.15, "linearised_euler": 0.15}).get(s.model, 40)
