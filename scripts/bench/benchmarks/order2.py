"""Second-order shallow water beside ANUGA's DE1: the rate, and the error on the dam break."""

from collections.abc import Iterator

from bench import flows, meshes
from bench.benchmarks.accuracy import anuga_dam_break, ressac_dam_break
from bench.measure import Bench, Figure, compare_rates, rate_figure
from bench.solvers import anuga, ressac

TEN_STEPS = 0.0065  # seconds of flow


def measure(bench: Bench) -> Iterator[Figure]:
    peer = f"ANUGA {anuga.version(bench)} DE1"
    path = meshes.channel(bench, meshes.SIZE_177K)
    mesh = meshes.read_mesh(path)
    theirs, ours = bench.interleave(
        lambda: anuga.run(bench, "DE1", mesh, flows.waves(mesh), TEN_STEPS)[0],
        lambda: ressac.step(bench, flows.WATER_WAVES, path, order=2, steps=100),
    )
    yield rate_figure("ressac", ours)
    yield from compare_rates(ours, theirs, peer, at_least=8)

    their_error = anuga_dam_break(bench, "DE1", meshes.SIZE_11K).error
    our_error = ressac_dam_break(bench, meshes.SIZE_11K).error
    yield Figure("ressac's dam-break error on 11,208 triangles", [our_error], at_most=their_error)
