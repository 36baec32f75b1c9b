"""The share of one core's memory bandwidth that the time loop reaches, far beyond any cache.

The traffic is estimated, as not every machine has counters for it: a step is taken to move, once,
all the memory that a cell adds to the process. Arrays that a step skips make this too high, and
arrays that it passes over twice make it too low.
"""

from collections.abc import Iterator
from functools import partial

from bench import flows, meshes
from bench.measure import Bench, Figure, execute, ratios
from bench.solvers import ressac


def measure(bench: Bench) -> Iterator[Figure]:
    mesh = meshes.channel(bench, meshes.SIZE_11K)
    (triad,) = bench.interleave(lambda: float(execute([bench.folder / "triad"])))
    yield Figure("triad on one core, GB/s", [1e-9 * speed for speed in triad])
    for order, steps in ((1, 20), (2, 8)):
        step = partial(ressac.step, bench, flows.WATER_WAVES, mesh, order=order)
        small, large = step(steps=1), step(steps=steps, refine=4)
        added = large.summary["peak_rss_bytes"] - small.summary["peak_rss_bytes"]
        traffic = added / (large.cells - small.cells)
        shares = ratios([traffic * 1e6 * large.rate] * len(triad), triad)
        yield Figure(f"order {order}: bytes per cell-step, estimated", [traffic])
        yield Figure(f"order {order}: share of the triad's bandwidth", shares)
