"""Runs a case once, keeps its results, and reads them back."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ressac import figures, sampling
from ressac.common import BAD_INPUT, NUMERICAL, Fault, load_json, reading, save_text, writing
from ressac.plot_histories import read_columns
from ressac.vtk import Array, Snapshot, read_series

ROOT = Path(__file__).resolve().parents[2]
WATER, TWO_FLUID = ROOT / "cases" / "shallow_water", ROOT / "cases" / "two_fluid"
ORDERS = (1, 2)

Settings = Mapping[str, object]


class Run:
    """The folder of a run that has ended."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = load_json(folder / "summary.json")

    def error(self, variable: str) -> float:
        return float(self.summary["errors"][variable]["l1"])

    def gauges(self) -> dict[str, Array]:
        return read_columns(self.folder / "gauges.csv")

    def snapshots(self) -> list[Snapshot]:
        return [Snapshot(path) for path in read_series(self.folder / "solution.pvd").values()]

    def last(self) -> Snapshot:
        return self.snapshots()[-1]

    def profile(self, *arrays: str) -> list[Array]:
        """x, then each array, in the last state's cells along the middle of the domain."""
        snapshot = self.last()
        box = sampling.bounds(snapshot.read("Points"))
        line = sampling.cut(snapshot, (box.low + box.high) / 2, np.array([1.0, 0.0]))
        return [line.centres[:, 0], *(snapshot.read(array)[line.cells] for array in arrays)]


def execute(command: Sequence[object], allowed: Sequence[int] = (0,)) -> None:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    except OSError as error:
        raise Fault(BAD_INPUT, f"{words[0]}: cannot be started: {error.strerror}") from error
    if done.returncode not in allowed:
        raise Fault(max(done.returncode, 1), f"{' '.join(words)}\n{done.stderr.strip()}")


def digest(path: Path) -> str:
    with reading(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


class Campaign:
    """Where the program, the data and the results are."""

    def __init__(self, program: Path, folder: Path, data: Path, images: Path) -> None:
        self.program, self.folder = program.resolve(), folder.resolve()
        self.data, self.images = data.resolve(), images
        self.build = digest(program)

    def run(self, name: str, case: Path, settings: Settings, *, may_diverge: bool = False) -> Run:
        """A run is kept for as long as the program, the case file and the settings are the same."""
        output = self.folder / name
        words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        stamp, made_by = output / "made_by.txt", " ".join([self.build, digest(case), *words])
        if not stamp.exists() or stamp.read_text(encoding="utf-8") != made_by:
            print(f"running {name}", file=sys.stderr, flush=True)
            shutil.rmtree(output, ignore_errors=True)
            command = [self.program, "run", case, "--quiet", "--output", output, *words]
            execute(command, (0, NUMERICAL) if may_diverge else (0,))
            save_text(stamp, made_by)
        return Run(output)

    def mesh(self, geo: Path, size: float) -> Path:
        path = self.folder / f"{geo.stem}_{size}_{digest(geo)}.msh"
        if not path.exists():
            with writing(path) as draft:
                sizing = ["-setnumber", "size", size]
                execute(["gmsh", "-2", geo, *sizing, "-format", "msh41", "-o", draft])
        return path

    def save(self, figure: Figure, name: str) -> None:
        figures.save(figure, self.images / f"{name}.png")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
