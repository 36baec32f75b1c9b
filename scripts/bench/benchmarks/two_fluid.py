"""The cost of a two-fluid cell-step in shallow-water cell-steps, on 177,344 triangles."""

from collections.abc import Iterator
from functools import partial

from bench import flows, meshes
from bench.measure import Bench, Figure, ratios
from bench.solvers import ressac


def measure(bench: Bench) -> Iterator[Figure]:
    mesh = meshes.channel(bench, meshes.SIZE_177K)
    for order, steps in ((1, 120), (2, 40)):
        step = partial(ressac.step, bench, mesh=mesh, order=order, steps=steps)
        water, two_fluid = bench.interleave(
            partial(step, flows.WATER_WAVES), partial(step, flows.TWO_FLUID_WAVES)
        )
        costs = ratios([run.rate for run in water], [run.rate for run in two_fluid])
        yield Figure(f"cost at order {order}", costs, at_most=4)
