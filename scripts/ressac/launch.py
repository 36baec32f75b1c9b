"""Starts ressac, alone or under a launcher, for the commands that run campaigns."""

from __future__ import annotations

import argparse
import json
import math
import os
import shlex
import shutil
import subprocess
from pathlib import Path

from .common import BAD_INPUT, NUMERICAL, OUTPUT, STOPPED, Fault, Json, Parser, notice
from .solver import absence, own_program

PLAN_FILE = "plan.json"

# For the default launcher: Open MPI 4 and 5 would refuse more ranks than cores, and a container's
# root.
OVERSUBSCRIBE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

LAUNCHED_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
LAUNCHED_RANKS = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID")


def count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)


def program() -> str:
    """The program that RESSAC names, as it does for its own scripts; or else this package's own
    program, or else the one on PATH."""
    found = os.environ.get("RESSAC") or own_program() or shutil.which("ressac")
    if not found:
        raise absence()
    return str(found)


def set_options(overrides: list[str]) -> list[str]:
    return [f"--set={override}" for override in overrides]


def launcher_words(text: str) -> list[str]:
    """The command with a place for the rank count, which comes last unless it has one."""
    words = shlex.split(text)
    if not words:
        raise ValueError("it is empty")
    if any("{ranks}" in word for word in words):
        return words
    return [*words, *([] if words[-1] in ("-n", "-np", "--np", "--ntasks") else ["-n"]), "{ranks}"]


def launched(launcher: list[str], ranks: int) -> list[str]:
    return [word.replace("{ranks}", str(ranks)) for word in launcher]


def as_argument(path: Path) -> str:
    """So that it cannot be taken for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def add_options(parser: Parser) -> None:
    """Those that all campaigns have."""
    parser.add_argument("--launcher")
    parser.add_argument("--slurm", action="store_true")
    parser.add_argument("--sbatch", action="append", default=[])
    parser.add_argument("--collect", type=Path)
    parser.add_argument("--output", type=Path)


def check_options(parser: Parser, options: argparse.Namespace) -> None:
    """Sets `words` to the launcher's."""
    if options.collect and sum(map(bool, vars(options).values())) > 1:
        parser.error("--collect takes a folder and nothing else")
    if options.sbatch and not options.slurm:
        parser.error("--sbatch goes with --slurm")
    if not all(line.startswith("-") and line.isprintable() for line in options.sbatch):
        parser.error("--sbatch takes one option of sbatch on one line, such as --sbatch=--time=30")
    default = "srun" if options.slurm else "mpirun"
    try:
        options.words = launcher_words(default if options.launcher is None else options.launcher)
    except ValueError as error:
        parser.error(f"--launcher is not a command: {error}")


def is_first_copy() -> bool:
    return all(os.environ.get(rank, "0") == "0" for rank in LAUNCHED_RANKS)


def refuse_launcher(command: str) -> None:
    """Under mpirun, every rank would run the whole study. The first copy speaks for all."""
    for size, rank in zip(LAUNCHED_SIZES, LAUNCHED_RANKS):
        if os.environ.get(size, "1") != "1":
            if os.environ.get(rank, "0") != "0":
                raise SystemExit(0)
            raise Fault(
                BAD_INPUT, f"ressac {command}: it starts the ranks itself; run it without mpirun"
            )


def count_cores() -> int:
    """Those of the Slurm allocation, or else the physical ones that this process may use."""
    if os.environ.get("SLURM_NTASKS", "").isdecimal():
        return int(os.environ["SLURM_NTASKS"])
    cpus = os.sched_getaffinity(0)
    try:
        topology = "/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
        cores = len({Path(topology.format(cpu)).read_text() for cpu in cpus})
    except OSError:
        cores = len(cpus)
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):
        return cores


def start_fault(command: list[str], error: OSError) -> Fault:
    return Fault(BAD_INPUT, f"{command[0]}: cannot be started: {error.strerror}; see --launcher")


def execute(command: list[str], environment: dict[str, str], told: set[str]) -> str:
    """Returns the standard output. Passes on what `told` does not hold of the standard error."""
    try:
        done = subprocess.run(
            command,
            env=environment | dict(os.environ),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise start_fault(command, error) from error
    if done.returncode != 0:
        known = done.returncode in (BAD_INPUT, NUMERICAL, OUTPUT, STOPPED)
        ending = f"{shlex.join(command)}: ended with status {done.returncode}"
        lines = [done.stderr.strip(), "" if known and done.stderr.strip() else ending]
        raise Fault(done.returncode if known else BAD_INPUT, "\n".join(filter(None, lines)))
    tell(done.stderr.splitlines(), told)
    return done.stdout


def tell(lines: list[str], told: set[str]) -> None:
    """Passes on a run's notices, each once."""
    for line in lines:
        if line not in told:
            told.add(line)
            notice(line.removeprefix("notice: "))


def check_case(case: str, overrides: list[str], told: set[str], *options: str) -> Json:
    command = [program(), "check", case, "--json", *options, *set_options(overrides)]
    return {**json.loads(execute(command, {}, told))}
