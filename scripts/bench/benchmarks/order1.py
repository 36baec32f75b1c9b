"""First-order shallow water beside PETSc's ex11, on 177,344 triangles."""

from collections.abc import Iterator

from bench import flows, meshes
from bench.measure import Bench, Figure, compare_rates, rate_figure
from bench.solvers import ex11, ressac


def measure(bench: Bench) -> Iterator[Figure]:
    mesh = meshes.channel(bench, meshes.SIZE_177K)
    theirs, ours = bench.interleave(
        lambda: ex11.run(bench, mesh, steps=20),
        lambda: ressac.step(bench, flows.WATER_WAVES, mesh, order=1, steps=300),
    )
    yield rate_figure("ressac", ours)
    yield from compare_rates(ours, theirs, "ex11", at_least=10)
