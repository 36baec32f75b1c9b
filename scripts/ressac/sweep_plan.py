"""What a sweep runs: a member for each combination of values."""

from __future__ import annotations

import hashlib
import itertools
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from .common import BAD_INPUT, Fault, load_json, reading, save_json
from .launch import PLAN_FILE, program, set_options

LONGEST_NAME = 120
MESH_SIZE_KEYS = ("mesh.refine", "mesh.cells", "mesh.size_factor", "mesh.file", "adapt.levels")


@dataclass
class Member:
    name: str  # of its folder
    values: dict[str, str]


def normal_key(key: str) -> str:
    """One spelling for all those that the program takes for the same SECTION.KEY. Letter case
    counts only in a section's own name, as in [gauge.A], and in the keys of [geo]."""
    section, _, name = (part.strip() for part in key.rpartition("."))
    kind, dot, label = (part.strip() for part in section.partition("."))
    if len(label) > 1 and label[0] + label[-1] in ('""', "''", "“”", "\u2018\u2019"):
        label = label[1:-1]
    section = kind.lower() + dot + label
    return f"{section}.{name if section == 'geo' else name.lower()}"


def split_values(text: str) -> list[str]:
    """At the commas that are outside parentheses, so that a value may be max(a, b)."""
    values, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += letter
    return [value.strip() for value in values]


def short_names(keys: list[str]) -> dict[str, str]:
    """Each key without its section, where that leaves it clear."""
    ends = {key: key.partition(".")[2] for key in keys}
    taken = [*ends.values(), "cells", "steps", "time", "seconds", "status"]  # columns already
    return {key: end if taken.count(end) == 1 else key for key, end in ends.items()}


def folder_name(values: dict[str, str]) -> str:
    """It depends on the values alone, so that a longer list finds the earlier runs."""
    names = short_names(list(values))
    text = ",".join(f"{names[key]}={value}" for key, value in values.items())
    safe = re.sub(r"[^\w.,=+-]|^[.-]", "_", text, flags=re.ASCII)[:LONGEST_NAME]
    return text if safe == text else f"{safe}_{hashlib.sha256(os.fsencode(text)).hexdigest()[:8]}"


@dataclass
class Plan:
    case: str
    vary: dict[str, list[str]]
    overrides: list[str]
    converge: list[str]  # options that make each member a convergence study; or none
    petsc_options: list[str]

    @property
    def members(self) -> list[Member]:
        combinations = [dict(zip(self.vary, one)) for one in itertools.product(*self.vary.values())]
        return [Member(folder_name(values), values) for values in combinations]

    def settings(self, member: Member) -> list[str]:
        return self.overrides + [f"{key}={value}" for key, value in member.values.items()]

    def command(self, member: Member, study: Path, *options: str) -> list[str]:
        verb = ["converge", *self.converge] if self.converge else ["run", "--resume"]
        return [
            *(program(), *verb, self.case, "--quiet", f"--output={study / member.name}", *options),
            *set_options(self.settings(member)),
            *(["--", *self.petsc_options] if self.petsc_options else []),
        ]

    def save(self, study: Path) -> None:
        save_json(study / PLAN_FILE, asdict(self))

    @staticmethod
    def load(study: Path) -> Plan:
        saved = load_json(study / PLAN_FILE)
        if "vary" not in saved:
            raise Fault(BAD_INPUT, f"{study}: has no runs of ressac sweep")
        with reading(study / PLAN_FILE):
            return Plan(**saved)
