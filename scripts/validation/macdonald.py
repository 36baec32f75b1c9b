"""MacDonald's steady channels: a depth is chosen, and the bed that carries it follows."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ressac.common import save_text
from ressac.vtk import Array

G = 9.81
DISCHARGE = 2  # m2/s
CRITICAL = np.cbrt(DISCHARGE**2 / G)

Depth = Callable[[Array], Array]


def long_channel(x: Array) -> Array:
    """Subcritical throughout."""
    return np.asarray(CRITICAL * (1 + 0.5 * np.exp(-16 * (x / 1000 - 0.5) ** 2)))


def short_channel(x: Array) -> Array:
    """Turns supercritical, and returns through a jump at two thirds of its length."""
    s = x / 100 - 2 / 3
    before = CRITICAL * (2 / 3 - s) - 9 * x / 1000 * s
    after = CRITICAL * np.polyval([0.674202, 0.674202, -21.7112, 14.492, 1.4305], s)
    return np.where(s < 0, before, after)


# The depths are as SWASHES states them (Delestre et al. 2013): length, Manning's n, duration.
CHANNELS: dict[Depth, tuple[float, float, float]] = {
    long_channel: (1000, 0.033, 3000),
    short_channel: (100, 0.0328, 600),
}

CASE = """\
[mesh]
x = 0 {length}
cells = 50

[model]
name = shallow_water
bed = file:{bed}
manning = {manning}

[time]
end = {duration}

[initial]
h = 0

[boundary.left]
type = inflow
discharge = {discharge}

[boundary.right]
type = outflow
h = {outlet}
"""


def bed_under(depth: Depth, x: Array) -> Array:
    """The bed on which `depth` is steady: its head falls by friction alone, but across a jump."""
    h = depth(x)
    head = h + DISCHARGE**2 / (2 * G * h**2)
    friction = (DISCHARGE * CHANNELS[depth][1]) ** 2 / h ** (10 / 3)
    losses = np.diff(x) * (friction[1:] + friction[:-1]) / 2
    rises = -np.diff(head) * (abs(np.diff(h)) < 0.1) - losses
    bed = np.concatenate([np.zeros(1), np.cumsum(rises)])
    return np.asarray(bed - bed[-1])


def write_case(depth: Depth, folder: Path) -> Path:
    """Writes the bed as an ESRI grid, and a case that fills the dry channel on 50 cells."""
    length, manning, duration = CHANNELS[depth]
    x = np.linspace(0, length, 20001)
    row = " ".join(map(str, bed_under(depth, x)))
    header = f"ncols {len(x)}\nnrows 2\nxllcenter 0\nyllcenter 0\ndx {x[1]}\ndy 1\n"
    bed, case = (folder / f"{depth.__name__}.{suffix}" for suffix in ("asc", "ini"))
    save_text(bed, f"{header}{row}\n{row}\n")
    text = CASE.format(
        length=length,
        bed=bed.name,
        manning=manning,
        duration=duration,
        discharge=DISCHARGE,
        outlet=depth(x)[-1],
    )
    save_text(case, text)
    return case
