"""PETSc's ts/tutorials/ex11: first-order shallow water with Rusanov's flux.

`make bench-peers` compiles it. Its initial state, a hump of water, is built in; it skips no cell.
"""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from bench.measure import Bench, Failure, Timing, Unavailable, execute
from bench.meshes import read_mesh

# Forward Euler in place of its five-stage default: one flux evaluation for each step.
OPTIONS = "-physics sw -ts_type euler -ufv_cfl 0.2 -ufv_vtk_interval 0 -ufv_vtk_monitor 0"


def cpu_seconds(pid: int) -> float:
    """User and system time so far: fields 14 and 15 of /proc/PID/stat."""
    fields = Path(f"/proc/{pid}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def run(bench: Bench, mesh: Path, steps: int) -> Timing:
    """Reads its CPU clock as it reports each step. The first step, which sets up, is left out."""
    program = bench.folder / "peers" / "ex11"
    if not program.exists():
        raise Unavailable("PETSc's ex11 is not built: run `make bench-peers`")
    clock: list[float] = []

    def read_clock(process: subprocess.Popen[str]) -> None:
        clock.extend(cpu_seconds(process.pid) for line in process.stdout or [] if " TS dt " in line)

    options = ["-ts_monitor", "-ts_max_steps", steps + 1, "-dm_plex_filename", mesh]
    execute([program, *OPTIONS.split(), *options], watch=read_clock)
    if len(clock) != steps + 2:
        raise Failure(f"ex11 took {len(clock) - 1} steps, not {steps + 1}")
    return Timing(len(read_mesh(mesh).triangles), steps, clock[-1] - clock[1])
