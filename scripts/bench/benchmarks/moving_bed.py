"""What a breach in 30 m of a made-up valley costs, against the same bed held still."""

from collections.abc import Iterator
from functools import partial

from bench.measure import Bench, Figure, ratios
from bench.solvers import ressac

# The crest sinks throughout the run, but the flood goes round it by a gap that is open from the
# start. Both runs thus have nearly the same flow.
CASE = """
[mesh]
x = 0 3000
y = 0 800
cells = 150 40
shape = crossed
[input.crest]
file = crest.csv
[model]
name = shallow_water
manning = 0.04
[initial]
surface = x < 480 ? 70 : -1
[boundary.right]
type = open
[boundary.default]
type = wall
[time]
end = 400
"""
VALLEY = "60 - 0.02 * x + 5e-4 * (y - 400 - 90 * sin(x / 300))^2"


def bed(crest: str) -> str:
    dam = f"abs(y - 550) < 15 ? {crest} : abs(y - 490) < 30 ? 0 : 75"
    return f"max({VALLEY}, abs(x - 500) < 20 ? ({dam}) : 0)"


def measure(bench: Bench) -> Iterator[Figure]:
    case = bench.subfolder("moving_bed") / "valley.ini"
    case.write_text(CASE, encoding="utf-8")
    case.with_name("crest.csv").write_text("time,crest\n0,75\n400,71\n", encoding="utf-8")
    for stepping in ("global", "local"):
        settings = {"time.stepping": stepping}
        fixed, moving = bench.interleave(
            partial(ressac.run, bench, case, {**settings, "model.bed": bed("75")}),
            partial(ressac.run, bench, case, {**settings, "model.bed": bed("crest")}),
        )
        costs = ratios([run.seconds for run in moving], [run.seconds for run in fixed])
        yield Figure(f"{stepping} steps: moving bed's time over fixed", costs, at_most=1.5)
