"""What 50 cross sections add to an adaptive dam break, which regrids every few steps."""

from collections.abc import Iterator
from functools import partial

from bench.measure import Bench, Figure, ratios
from bench.solvers import ressac

CASE = """
[mesh]
x = 0 100
y = 0 40
cells = 20 8
shape = crossed
[model]
name = shallow_water
[initial]
surface = x < 30 ? 2 : 1
[boundary.default]
type = wall
[output]
integrals = yes
gauge_every = 1
[time]
end = 10
"""
SECTIONS = "".join(
    f"[cross_section.s{i}]\nfrom = {2 * i + 1.1} -1\nto = {2 * i + 1.1} 41\n" for i in range(50)
)


def cost(bench: Bench, levels: int, sections: str) -> float:
    case = bench.subfolder("runs") / "sections.ini"
    case.write_text(CASE + sections, encoding="utf-8")
    return ressac.run(bench, case, {"adapt.levels": levels}).seconds


def measure(bench: Bench) -> Iterator[Figure]:
    for levels in (3, 4):
        none, fifty = bench.interleave(*(partial(cost, bench, levels, s) for s in ("", SECTIONS)))
        yield Figure(f"{levels} levels: time with the sections over without", ratios(fifty, none))
