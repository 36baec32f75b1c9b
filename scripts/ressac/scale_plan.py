"""What a scaling study runs: a command line for each rank count and repeat."""

from __future__ import annotations

import math
import os
import shlex
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .common import Json, load_json, reading, save_json

PLAN_FILE = "plan.json"


def program() -> str:
    """The executable that started this script."""
    return os.environ.get("RESSAC", "ressac")


def set_options(overrides: list[str]) -> list[str]:
    return [f"--set={override}" for override in overrides]


@dataclass
class Job:
    """The runs on one rank count."""

    ranks: int
    overrides: list[str] = field(default_factory=list)  # those that size a weak study
    oversubscribed: bool = False

    @property
    def name(self) -> str:
        return f"ranks_{self.ranks}"

    def folder(self, study: Path, repeat: int) -> Path:
        return study / self.name / f"repeat_{repeat + 1}"


@dataclass
class Plan:
    case: str
    overrides: list[str]
    petsc_options: list[str]
    launcher: list[str]
    weak: bool
    repeats: int
    jobs: list[Job]

    def command(self, job: Job, folder: Path) -> list[str]:
        launcher = [word.replace("{ranks}", str(job.ranks)) for word in self.launcher]
        return [
            *(*launcher, program(), "run", self.case, "--quiet", f"--output={folder}"),
            *set_options(self.overrides + job.overrides),
            *(["--", *self.petsc_options] if self.petsc_options else []),
        ]

    def save(self, study: Path) -> None:
        save_json(study / PLAN_FILE, asdict(self))

    @staticmethod
    def load(study: Path) -> Plan:
        saved = load_json(study / PLAN_FILE)
        with reading(study / PLAN_FILE):
            return Plan(**{**saved, "jobs": [Job(**job) for job in saved["jobs"]]})


def launcher_words(text: str) -> list[str]:
    """The command with a place for the rank count, which comes last unless it has one."""
    words = shlex.split(text)
    if not words:
        raise ValueError("it is empty")
    if any("{ranks}" in word for word in words):
        return words
    return [*words, *([] if words[-1] in ("-n", "-np", "--np", "--ntasks") else ["-n"]), "{ranks}"]


def grow(resolution: Json, ratio: float) -> list[str]:
    """Overrides that give a case about `ratio` times its cells on the same domain.

    `resolution` is from `ressac check`. A mesh file can only be refined, which comes within a
    factor of two. A built-in grid also changes its counts.
    """
    grid = resolution["grid"]
    dimension = len(grid) or 2
    halvings = math.log2(ratio) / dimension
    levels = math.floor(halvings + (1e-9 if grid else 0.5))
    stretch = 2 ** (halvings - levels) if grid else 1
    overrides = [f"mesh.refine={resolution['refine'] + levels}"]
    if grid:
        counts = [round(count * stretch) for count in grid]
        stretch = max(new / old for new, old in zip(counts, grid))
        overrides.append("mesh.cells=" + " ".join(map(str, counts)))
    if resolution["dt"]:
        overrides.append(f"time.dt={resolution['dt'] / (2**levels * stretch)!r}")
    return overrides
