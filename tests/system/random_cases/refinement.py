"""An error that must fall over five levels, for each time integrator."""

import json
import random

from harness import CASES

LEVELS = 5

# By integrator: a shipped case with an exact solution, its variable, the range of the first level's
# cells, and its settings. A list is a choice.
EXPLICIT = {"scheme.order": [1, 2], "time.cfl": [0.5, 0.9]}
GRADED = {"mesh.map_x": "12 * (9^(x / 12) - 1) / 8", "time.stepping": "local"}
SEMI_IMPLICIT = {"scheme.integrator": "semi_implicit", "scheme.order": [1, 2, 2]}
SOUND = {
    "mesh.x": "0 1",
    "model.name": "acoustics",
    "model.u0": "0",
    "scheme.flux": "centred",
    "time.end": 0.001,
    "initial.p": "cos(pi * x)",
    "boundary.default.type": "wall",
    "exact.p": "cos(pi * x) * cos(pi * t * sqrt(1.4 * 101325 / 1.225))",
}
STUDIES = {
    "one stage": ("shallow_water/dam_break_1d", "h", (20, 90), EXPLICIT),
    "two fluids": ("two_fluid/faucet_1d", "void", (20, 40), EXPLICIT),
    "local steps": ("shallow_water/dam_break_1d", "h", (30, 90), EXPLICIT | GRADED),
    "semi-implicit": ("two_fluid/faucet_1d", "void", (100, 200), SEMI_IMPLICIT),
    "leap-frog": (None, "p", (10, 60), SOUND),
    "split": ("burgers/viscous_shock", "c", (40, 80), EXPLICIT),
    "theta": ("diffusion/column", "c", (30, 60), {"scheme.theta": [0.5, 1]}),
}


def the_error_falls_over_five_levels(lab, seed):
    rng = random.Random(f"levels {seed}")
    name, variable, cells, settings = STUDIES[rng.choice(list(STUDIES))]
    case = CASES / f"{name}.ini" if name else lab.folder / "empty.ini"
    if not name:
        case.write_text("[mesh]\n")
    words = ["converge", case, "--levels", LEVELS, "--output", "study"]
    for key, value in {"mesh.cells": rng.randint(*cells), **settings}.items():
        words += ["--set", f"{key}={rng.choice(value) if isinstance(value, list) else value}"]
    print(*words)
    lab.ressac(*words)
    levels = json.loads((lab.folder / "study" / "convergence.json").read_text())["levels"]
    errors = [level["errors"][variable]["l1"] for level in levels]
    assert errors == sorted(errors, reverse=True)
    # Even a contact converges at order 1/2.
    assert errors[-1] < errors[0] / 2 ** (0.5 * (LEVELS - 1))
