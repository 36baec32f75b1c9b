"""The bytes moved in a cell-step, and the share of one core's memory bandwidth that this takes.

Few machines let a user count memory traffic, but Linux records which pages a process touches. A
step passes once over its memory, tile by tile, so on a mesh far larger than the cache those pages
are what it moves. As in the triad, a byte counts once whether it is read or written.
"""

from __future__ import annotations

import contextlib
import re
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from bench import flows, meshes
from bench.measure import Bench, Failure, Figure, execute
from bench.solvers import ressac

WINDOW = 0.5  # seconds: several steps, and a small part of the run


def touched_bytes(pid: int) -> int:
    """The memory that a process touches during the next window."""
    Path(f"/proc/{pid}/clear_refs").write_text("1", encoding="utf-8")
    time.sleep(WINDOW)
    usage = Path(f"/proc/{pid}/smaps_rollup").read_text(encoding="utf-8")
    return 1024 * sum(int(size) for size in re.findall(r"Referenced: +(\d+) kB", usage))


def traffic_and_rate(bench: Bench, order: int, steps: int) -> tuple[float, float]:
    """Bytes per cell-step, and cell-steps per CPU second, on 717,312 cells."""
    windows: list[int] = []

    def sample(process: subprocess.Popen[str]) -> None:
        # The last window is cut short by the end of the process.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            while process.poll() is None:
                windows.append(touched_bytes(process.pid))

    mesh = meshes.channel(bench, meshes.SIZE_11K)
    flow = flows.WATER_WAVES
    run = ressac.step(bench, flow, mesh, order=order, steps=steps, refine=3, watch=sample)
    in_loop = windows[int(run.wall("setup") / WINDOW) + 1 :]
    if len(in_loop) < 3:
        raise Failure("the run was too short to sample its memory")
    return statistics.median(in_loop) / run.cells, 1e6 * run.rate


def measure(bench: Bench) -> Iterator[Figure]:
    (triad,) = bench.interleave(lambda: float(execute([bench.folder / "triad"])))
    yield Figure("triad on one core, GB/s", [1e-9 * speed for speed in triad])
    for order, steps in ((1, 200), (2, 80)):
        traffic, rate = traffic_and_rate(bench, order, steps)
        shares = [traffic * rate / speed for speed in triad]
        yield Figure(f"order {order}: bytes per cell-step", [traffic])
        yield Figure(f"order {order}: share of the triad's bandwidth", shares)
