"""Darcy flow from 60,000 cells to a million: multigrid iterations, and the share of assembly."""

from collections.abc import Iterator
from functools import partial

from bench.measure import ROOT, Bench, Figure, ratios
from bench.solvers import ressac

CASES = ROOT / "cases" / "darcy"

# Each pair is about 60,000 cells and sixteen times as many.
SERIES: dict[str, tuple[str, ressac.Settings, int]] = {
    "quads, tpfa": ("sine.ini", {"mesh.cells": "250 250"}, 0),
    "right triangles, tpfa": ("sine.ini", {"mesh.cells": "177 177", "mesh.shape": "crossed"}, 0),
    "Gmsh triangles, multipoint": ("anisotropic.ini", {}, 3),
}


def measure(bench: Bench) -> Iterator[Figure]:
    for name, (case, settings, refine) in SERIES.items():
        small, large = bench.interleave(
            *(
                partial(ressac.run, bench, CASES / case, {**settings, "mesh.refine": level})
                for level in (refine, refine + 2)
            )
        )
        few, many = (runs[0].summary["linear_iterations"] for runs in (small, large))
        yield Figure(f"{name}: iterations, {small[0].cells:,} cells", [few])
        yield Figure(f"{name}: iterations, {large[0].cells:,} cells", [many])
        yield Figure(f"{name}: growth of iterations", [many / few], at_most=1.5)
        for size, runs in (("small", small), ("large", large)):
            assembly, solve = (
                [run.summary["linear_solver"][f"{part}_seconds"] for run in runs]
                for part in ("assembly", "solve")
            )
            shares = ratios(assembly, solve)
            yield Figure(f"{name}: assembly over solve, {size}", shares, at_most=0.25)
