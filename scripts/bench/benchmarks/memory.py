"""Peak memory on meshes made by `refine`: for each cell, and its balance between ranks."""

from collections.abc import Iterator

from bench import flows, meshes
from bench.measure import Bench, Figure
from bench.solvers import ressac


def measure(bench: Bench) -> Iterator[Figure]:
    mesh = meshes.gmsh_channel(bench, meshes.SIZE_251K)
    run = ressac.step(bench, flows.WATER_WAVES, mesh, order=2, steps=2, refine=3, ranks=4)
    peak, mean = run.summary["peak_rss_bytes"], run.summary["mean_rss_bytes"]
    yield Figure("million cells, on 4 ranks", [1e-6 * run.cells], at_least=16)
    yield Figure("bytes per cell at order 2", [4 * mean / run.cells], at_most=500)
    yield Figure("largest rank's memory over the mean", [peak / mean], at_most=1.3)
