"""Second-order Euler beside OpenFOAM's rhoCentralFoam, on 177,344 triangles."""

from collections.abc import Iterator

from bench import flows, meshes
from bench.measure import Bench, Figure, compare_rates, rate_figure
from bench.solvers import openfoam, ressac


def measure(bench: Bench) -> Iterator[Figure]:
    path = meshes.channel(bench, meshes.SIZE_177K)
    mesh = meshes.read_mesh(path)
    case = openfoam.write_case(bench, mesh, flows.waves(mesh))
    theirs, ours = bench.interleave(
        lambda: openfoam.run(case, len(mesh.triangles), steps=8),
        lambda: ressac.step(bench, flows.GAS_WAVES, path, order=2, steps=100),
    )
    yield rate_figure("ressac", ours)
    yield from compare_rates(ours, theirs, "rhoCentralFoam", at_least=8)
