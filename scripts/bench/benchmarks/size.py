"""From 177,344 triangles to two million, each read from a file as Gmsh writes it."""

from collections.abc import Callable, Iterator
from functools import partial

from bench import flows, meshes
from bench.measure import Bench, Figure, ratios
from bench.solvers import ressac

# How far above strict proportion set-up and memory may grow: sorting alone adds a fifth.
PROPORTION = 1.25


def measure(bench: Bench) -> Iterator[Figure]:
    step = partial(ressac.step, bench, flows.WATER_WAVES, order=1)
    small_mesh = meshes.gmsh_channel(bench, meshes.SIZE_177K)
    large_mesh = meshes.gmsh_channel(bench, meshes.SIZE_2M)
    small, large = bench.interleave(
        partial(step, small_mesh, steps=300), partial(step, large_mesh, steps=30)
    )

    def growth(quantity: Callable[[ressac.Run], float]) -> list[float]:
        return ratios([quantity(run) for run in large], [quantity(run) for run in small])

    def setup_in_steps(run: ressac.Run) -> float:
        return run.wall("setup") / (run.wall("loop") / run.steps)

    yield Figure("rate, large over small", growth(lambda run: run.rate), at_least=0.7)
    setup = growth(lambda run: run.wall("setup") / run.cells)
    yield Figure("set-up time per cell, large over small", setup, at_most=PROPORTION)
    memory = growth(lambda run: run.summary["peak_rss_bytes"] / run.cells)
    yield Figure("peak memory per cell, large over small", memory, at_most=PROPORTION)

    # Only the second of these partitions the mesh.
    alone = [setup_in_steps(run) for run in large]
    yield Figure("set-up of the large file in first-order steps, 1 rank", alone, at_most=200)
    shared = [setup_in_steps(step(large_mesh, steps=30, ranks=2))]
    yield Figure("set-up of the large file in first-order steps, 2 ranks", shared, at_most=200)
