"""What physics demands of any run, on the cases of draws.py. Each experiment takes a seed.

A run that gives a notice of its fault is honest, and is excused from the demand. One that breaks
down is not.
"""

import random
import re

import numpy as np

from .bubbles import drag_in_still_liquid
from .draws import MODELS, WRITTEN, Draw
from harness import assert_meets

# Notices that excuse no fault.
HARMLESS = re.compile(r"no effect|not used|flux is multipoint|several solutions|too thin")


def all_but(*names):
    return [name for name in MODELS if name not in names]


class Warned(Exception):
    """A run has ended, with a notice that its answer is in doubt."""


def solve(lab, draw, angle=0):
    text = draw.text(lab.folder, angle)
    print(f"; {draw.name} on {draw.kind}\n{text}")
    result = lab.run(text)
    for notice in result.summary["notices"]:
        if not HARMLESS.search(notice):
            raise Warned(notice)
    return result


def distance(first, second, name):
    return np.average(abs(first[name] - second[name]), weights=first["area"])


def fill_basin(draw):
    """A ripple or a large wave over a bed that may stand out of the water."""
    rng = draw.rng
    draw["model"] = {"bed": draw.bed(rng.choice([0.3, 0.9, 1.5]))}
    draw["model"] = rng.choice([{}, {}, {"manning": 0.03}, {"coriolis": 0.3}])
    draw["initial"] = {"surface": f"1 + {rng.choice([0.001, 0.1, 1])} * {draw.bump()}"}
    draw["initial"] = rng.choice([{}, {}, {"u": draw.uniform(0, 2)}])


def start_in_a_box(draw):
    draw.close()
    if draw.name == "shallow_water":
        fill_basin(draw)
    else:
        draw["initial"] = draw.disturbed(draw.rng.choice([0.01, 1]))


def a_closed_basin_gains_no_energy(lab, seed):
    draw = Draw(f"basin {seed}", all_but("two_fluid"))
    start_in_a_box(draw)
    end = draw.crossing * (8 if draw.kind == "slivers" else 60)
    draw["time"], draw["output"] = {"end": end}, {"every": end / 6}
    result = solve(lab, draw)
    states = [result.cells(n) for n in range(len(result.snapshots))]
    energy = np.array([draw.model.energy(cells, states[0]) @ cells["area"] for cells in states])
    # Limited slopes may give back a little of what they have taken.
    gain = (energy[1:] - np.minimum.accumulate(energy)[:-1]) / energy[0]
    assert gain.max() < 0.01, f"the energy goes {energy / energy[0]}"
    for quantity, balance in result.summary["balance"].items():
        assert abs(balance["residual"]) < 1e-7, quantity


def a_riemann_problem_makes_no_new_extremes(lab, seed):
    names = all_but("two_fluid", "acoustics", "diffusion")
    draw = Draw(f"riemann {seed}", names, cells=(60, 4))
    left, right = draw.state(), draw.state()
    if draw.name == "shallow_water" and draw.rng.random() < 0.2:
        right = {"h": 0, "u": 0}
    draw["initial"] = {key: f"X < 5 ? {left[key]} : {right[key]}" for key in left if key != "v"}
    draw["boundary.default"] = {"type": "wall"}
    draw["boundary.left"] = draw["boundary.right"] = {"type": "open"}
    if draw.kind == "line":
        del draw.sections["boundary.default"]
    draw["time"], draw["exact"] = {"end": 0.2 * draw.crossing}, {"solution": "riemann"}
    cells = solve(lab, draw).cells()
    found, exact = cells[draw.variable], cells[f"exact_{draw.variable}"]
    excess = max(found.max() - exact.max(), exact.min() - found.min()) / np.ptp(exact)
    # The thesis's scheme and Lax and Wendroff's ring beside slow waves: see docs/fluxes.md.
    rings = draw.scheme["order"] == 1 and draw.scheme["flux"] in ("srnhr", "lax_wendroff")
    assert excess < (0.5 if rings else 0.1), (
        f"{draw.variable} leaves its exact range by {excess:.3f} of it"
    )
    assert distance(cells, {draw.variable: exact}, draw.variable) < 0.15 * np.ptp(exact)


def river(draw):
    """Two starts of a river that leaves freely or into a lake."""
    rng, slope = draw.rng, draw.rng.choice([0.002, 0.01, 0.05])
    discharge, manning = draw.uniform(0.02, 0.3), draw.uniform(0.03, 0.08)
    depth = float(f"{(manning * discharge / slope**0.5) ** 0.6:.3g}")
    bed = f"{slope} * (10 - X) + {rng.choice([0, 0.3])} * {depth} * {draw.bump()}"
    draw["model"] = {"bed": bed, "manning": manning}
    width = 1 if draw.kind == "line" else draw.width
    draw["boundary.left"] = {"type": "inflow", "discharge": f"{discharge} * {width}"}
    draw["boundary.right"] = rng.choice([{"type": "open"}, {"type": "level", "surface": depth}])
    draw["time"] = {"end": round(40 * draw.length * depth / discharge)}
    return [{"h": rng.choice([0, 0.1 * depth])}, {"h": 2 * depth}], depth


def stream(draw):
    """Two starts of a flow in which every wave runs downstream, or is damped."""
    draw["time"] = {"end": 12 * draw.crossing}
    draw["boundary.right"] = {"type": "open"}
    if draw.name == "acoustics":
        draw["boundary.left"] = {"type": "inflow", "rho": 1, "u": 1}
        return [{"rho": 0}, {"rho": "sin(X)", "u": -1}], 1
    if draw.name.endswith("gas"):
        inlet = {**draw.state(), "u": 6, "v": 0}
        draw["boundary.left"] = {"type": "inflow", **inlet}
        return [{**draw.state(), "u": 5, "v": 0} for _ in range(2)], 1
    low, high = {"burgers": (0.5, 1.5), "traffic": (0, 0.3)}.get(draw.name, (0.2, 0.6))
    draw["model"] = {"velocity_x": 1}
    draw["boundary.left"] = {"type": "inflow", "c": draw.uniform(low, high)}
    if draw.name in ("advection", "burgers"):
        draw["model"] = {"bed": draw.bed(0.2)}
    return [{"c": low}, {"c": high}], high - low


def a_steady_state_forgets_its_start(lab, seed):
    draw = Draw(f"steady {seed}", all_but("two_fluid", "linear_system"), cells=(10, 3))
    starts, scale = river(draw) if draw.name == "shallow_water" else stream(draw)
    if draw.kind != "line":
        draw["boundary.default"] = {"type": "wall"}
    ends = []
    for start in starts:
        draw.sections["initial"] = start
        ends.append(solve(lab, draw).cells())
    assert distance(*ends, draw.variable) / scale < 0.02


def start_a_wave(draw):
    start_in_a_box(draw)
    if "boundary.default" in draw.sections and draw.rng.random() < 0.5:
        draw["boundary.default"] = {"type": "open"}
    draw["time"] = {"end": 0.4 * draw.crossing}


def relative_change(result, other, name):
    """The distance between the ends of two runs, over the range that the first has seen."""
    first, last = result.cells(0), result.cells()
    name = "surface" if name == "h" else name
    spread = max(
        np.ptp(first[name][first.get("h", first["area"]) > 0]), abs(last[name] - first[name]).max()
    )
    return distance(last, other.cells(), name) / max(spread, 1e-9)


def halving_the_cfl_number_changes_little(lab, seed):
    draw = Draw(f"cfl {seed}", list(MODELS), cells=(24, 12))
    # The viscosity of these two fluxes is made of the time step.
    if draw.scheme.get("flux") in ("lax_friedrichs", "lax_wendroff"):
        draw.scheme["flux"] = "srnhr"
    start_a_wave(draw)
    whole = solve(lab, draw)
    draw["time"] = {"cfl": 0.45}
    # At order 1 the step takes a part of the viscosity away.
    limit = 0.03 if draw.scheme.get("order") == 2 else 0.05
    assert relative_change(whole, solve(lab, draw), draw.variable) < limit


def turning_the_mesh_changes_little(lab, seed):
    draw = Draw(f"turn {seed}", all_but("linear_system"), meshes=WRITTEN)
    # This limiter works on the components along x and y.
    if draw.scheme.get("limiter") == "generalised_minmod":
        del draw.scheme["limiter"]
    start_a_wave(draw)
    change = relative_change(
        solve(lab, draw), solve(lab, draw, draw.uniform(0.1, 6)), draw.variable
    )
    assert_meets(change, 0.01, 0.03 if (draw.name, draw.kind) == ("two_fluid", "slivers") else None)


def bubbles_rise_through_still_liquid(lab, seed):
    text, check = drag_in_still_liquid(random.Random(f"drag {seed}"))
    print(text)
    check(lab.run(text))


ALL = [
    bubbles_rise_through_still_liquid,
    a_closed_basin_gains_no_energy,
    a_riemann_problem_makes_no_new_extremes,
    a_steady_state_forgets_its_start,
    halving_the_cfl_number_changes_little,
    turning_the_mesh_changes_little,
]
