"""Parallel efficiency on two ranks at 709,376 cells, and the same bits on 32 ranks as on one."""

from collections.abc import Iterator
from functools import partial

from bench import flows, meshes
from bench.measure import Bench, Figure, ratios
from bench.solvers import ressac


def measure(bench: Bench) -> Iterator[Figure]:
    step = partial(ressac.step, bench, flows.WATER_WAVES)
    mesh = meshes.channel(bench, meshes.SIZE_177K)
    for order, steps in ((1, 100), (2, 30)):
        refined = partial(step, mesh, order=order, steps=steps, refine=1)
        one, two = bench.interleave(refined, partial(refined, ranks=2))
        efficiency = ratios([run.wall() for run in one], [2 * run.wall() for run in two])
        yield Figure(f"efficiency at order {order}", efficiency, at_least=0.85)

    mesh = meshes.channel(bench, meshes.SIZE_44K)
    checksums = {step(mesh, order=2, steps=20, ranks=n).summary["checksum"] for n in (1, 32)}
    yield Figure("different checksums on 1 and 32 ranks", [len(checksums)], at_most=1)
