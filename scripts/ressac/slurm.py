"""Batch scripts for a scaling study. Every name in them is quoted for the shell."""

import shlex
from pathlib import Path

from .common import save_text
from .scale_plan import Job, Plan

EXECUTABLE = 0o111


def job_script(plan: Plan, job: Job, study: Path, directives: list[str]) -> str:
    """A later directive overrides an earlier one, so the user's come last."""
    own = [f"--job-name=ressac_{job.name}", f"--ntasks={job.ranks}", f"--output={job.name}.log"]
    runs = [plan.command(job, job.folder(study, repeat)) for repeat in range(plan.repeats)]
    lines = [
        "#!/bin/sh",
        *(f"#SBATCH {directive}" for directive in [*own, "--exclusive", *directives]),
        "set -e",
        f"cd {shlex.quote(str(Path.cwd()))}",
        *map(shlex.join, runs),
    ]
    return "\n".join(lines) + "\n"


def write_scripts(plan: Plan, study: Path, directives: list[str]) -> Path:
    """Returns the script that submits the others."""
    for job in plan.jobs:
        script = job_script(plan, job, study.resolve(), directives)
        save_text(study / f"{job.name}.sbatch", script, EXECUTABLE)
    lines = [
        "#!/bin/sh",
        "# Submits the jobs of a scaling study. Any arguments go to sbatch.",
        "set -e",
        'cd -- "$(dirname -- "$0")"',
        *(f'sbatch "$@" {job.name}.sbatch' for job in plan.jobs),
    ]
    save_text(study / "submit.sh", "\n".join(lines) + "\n", EXECUTABLE)
    return study / "submit.sh"
