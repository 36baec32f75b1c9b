"""The cost of ten times the boundaries, regions, gauges, lines, snapshots or rows of rain."""

import random
import resource
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from bench.measure import Bench, Figure
from bench.solvers import ressac

# Ten, and what sorting and the caches add.
AT_MOST = 13

WATER = """
[model]
name = shallow_water
[initial]
h = x < 6 ? 6 : 2
[boundary.default]
type = wall
"""
GRID = "[mesh]\nx = 0 12\ny = 0 1\ncells = 48 4\n" + WATER
STEPS = "[time]\nsteps = 100\ndt = 1e-3\n"


def strip(folder: Path, cells: int, curves: int, surfaces: int) -> str:
    """A case on a row of unit squares. Its bottom edges and its cells are in so many groups."""
    nodes = [f"{2 * i + j + 1} {i} {j} 0" for i in range(cells + 1) for j in (0, 1)]
    elements = []
    for i in range(cells):
        a, b, c, d = 2 * i + 1, 2 * i + 3, 2 * i + 4, 2 * i + 2
        elements.append(f"{a} 1 2 {i * curves // cells + 1} 1 {a} {b}")
        elements.append(f"{d} 3 2 {i * surfaces // cells + 1} 1 {a} {b} {c} {d}")
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    lines += ["$Nodes", str(len(nodes)), *nodes, "$EndNodes"]
    lines += ["$Elements", str(len(elements)), *elements, "$EndElements\n"]
    (folder / "strip.msh").write_text("\n".join(lines), encoding="utf-8")
    return "[mesh]\nfile = strip.msh\n" + WATER + STEPS


def boundaries(keys: str, folder: Path, count: int) -> str:
    sections = (f"[boundary.{i + 1}]\n{keys}\n" for i in range(count))
    return strip(folder, 10 * count, count, 1) + "".join(sections)


def regions(keys: str, folder: Path, count: int) -> str:
    sections = (f"[region.{i + 1}]\n{keys}\n" for i in range(count))
    return strip(folder, count, 1, count) + "".join(sections)


def samplers(section: str, folder: Path, count: int) -> str:
    sections = (section.format(i=i, x=12 * (i + 0.5) / count) for i in range(count))
    return GRID + STEPS + "".join(sections)


def snapshots(folder: Path, count: int) -> str:
    return GRID + f"[time]\nend = 0.1\n[output]\nevery = 0.1 / {count}\n"


def rain(depth: float, shape: str, folder: Path, count: int) -> str:
    """Showers in a tenth of the five-minute rows. They soak into dry ground, or fall on a pond."""
    draws = random.Random(1)
    rows = (f"{5 * row},{2.4 * (draws.random() < 0.1)}\n" for row in range(count + 1))
    (folder / "rain.csv").write_text("time (min),rain (mm/h)\n" + "".join(rows), encoding="utf-8")
    return (
        "[mesh]\nx = 0 1e6\ny = 0 4e5\ncells = 20 8\n[input.gauge]\nfile = rain.csv\n"
        f"[model]\nname = shallow_water\nrain = gauge * {shape}\n"
        f"infiltration = {0 if depth else 0.01 / 3600}\n[initial]\nh = {depth}\n"
        f"[boundary.default]\ntype = wall\n[time]\nend = {300 * count}\n"
    )


# A tenth of a year.
RAIN_ROWS = 10_512

# The smaller count, and what writes the case.
KINDS: dict[str, tuple[int, Callable[[Path, int], str]]] = {
    "discharge boundaries": (200, partial(boundaries, "type = inflow\ndischarge = 0.1")),
    "level boundaries": (100, partial(boundaries, "type = level\nsurface = 2 + 0.1 * sin(t)")),
    "regions": (900, partial(regions, "manning = 0.03")),
    "regions with rain": (100, partial(regions, "rain = 1e-5 * (1 + t)")),
    "gauges": (500, partial(samplers, "[gauge.g{i}]\nx = {x}\ny = 0.4\n")),
    "lines": (300, partial(samplers, "[line.l{i}]\nfrom = {x} 0\nto = {x} 1\npoints = 5\n")),
    "snapshots": (200, snapshots),
    "rows of rain on dry ground": (RAIN_ROWS, partial(rain, 0, "1")),
    "rows of rain on water": (RAIN_ROWS, partial(rain, 0.01, "1")),
    "rows of uneven rain on dry ground": (RAIN_ROWS, partial(rain, 0, "(1 + x / 1e6)")),
    "rows of uneven rain on water": (RAIN_ROWS, partial(rain, 0.01, "(1 + x / 1e6)")),
}


def cost(bench: Bench, kind: str, count: int) -> float:
    """The processor time of a whole run, from its start to its exit."""
    folder = bench.subfolder("runs/growth")
    (folder / "case.ini").write_text(KINDS[kind][1](folder, count), encoding="utf-8")
    settings = {"output.vtk": "yes" if kind == "snapshots" else "no"}
    shutil.rmtree(bench.subfolder("runs/ressac"))  # or the run would pay for removing the last
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ressac.run(bench, folder / "case.ini", settings)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(bench: Bench) -> Iterator[Figure]:
    """The cost of a run with one of the kind is taken off both, since starting MPI hides growth."""
    for kind, (count, _) in KINDS.items():
        rounds = bench.interleave(*(partial(cost, bench, kind, n) for n in (1, count, 10 * count)))
        growth = [(many - one) / (few - one) for one, few, many in zip(*rounds)]
        yield Figure(f"{kind}, {10 * count:,} over {count:,}", growth, at_most=AT_MOST)
