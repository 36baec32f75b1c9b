"""ANUGA, which `make bench-peers` installs in an environment of its own."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from bench.measure import Bench, Timing, Unavailable, execute
from bench.meshes import Mesh, Reals


def python(bench: Bench) -> Path:
    path = bench.folder / "peers" / "anuga" / "bin" / "python"
    if not path.exists():
        raise Unavailable("ANUGA is not installed: run `make bench-peers`")
    return path


def version(bench: Bench) -> str:
    code = "from importlib.metadata import version; print(version('anuga'))"
    return execute([python(bench), "-c", code]).strip()


def run(
    bench: Bench, algorithm: str, mesh: Mesh, surface: Reals, end: float, manning: float = 0
) -> tuple[Timing, Reals]:
    """Water at rest within walls, over the mesh's own z. Returns the final depths too."""
    problem, answer = (bench.subfolder("runs") / name for name in ("problem.npz", "answer.npz"))
    np.savez(
        problem,
        points=mesh.points[:, :2],
        triangles=mesh.triangles,
        bed=mesh.centroids[:, 2],
        surface=surface,
        manning=manning,
        end=end,
    )
    # -I keeps this folder off the module path, where this file would hide ANUGA itself.
    driver = Path(__file__).with_name("anuga_driver.py")
    execute([python(bench), "-I", driver, algorithm, problem, answer])
    with np.load(answer) as result:
        timing = Timing(len(mesh.triangles), int(result["steps"]), float(result["seconds"]))
        return timing, result["depth"]
