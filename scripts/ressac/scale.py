"""`ressac scale`: plans a scaling study, and runs it here or writes it out for Slurm."""

import argparse
import json
import math
import os
import shlex
import subprocess
from pathlib import Path

from . import slurm
from .common import (
    BAD_INPUT,
    NUMERICAL,
    OUTPUT,
    STOPPED,
    Fault,
    Json,
    Parser,
    load_json,
    notice,
)
from .scale_plan import PLAN_FILE, Job, Plan, grow, launcher_words, program, set_options
from .scale_report import REPORT_FILES, report

HELP = """\
usage: ressac scale CASE.ini --ranks N,N,... [options] [-- PETSc options]
       ressac scale --collect DIR

Times a case on several rank counts, and reports speed-up, efficiency, where the time
goes and whether the results agree. It starts the launcher itself: run it without mpirun.

  --ranks N,N,...          the rank counts; the smallest is the reference
  --weak                   grow the mesh with the ranks
  --repeats N              runs on each count, of which the median is taken (default: 3)
  --launcher CMD           followed by -n N, unless it holds {ranks} (default: mpirun,
                           or srun with --slurm)
  --slurm                  write batch scripts instead of running
  --sbatch=OPTION          add an #SBATCH line to them, such as --sbatch=--time=30
  --collect DIR            report on the jobs that have finished there
  --set SECTION.KEY=VALUE  override a key of the case; an empty value removes it
  --output DIR             where the results go (default: CASE.out)
"""

DEFAULT_REPEATS = 3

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


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser("scale", HELP)
    parser.add_argument("case", nargs="?", type=Path)
    parser.add_argument("--ranks", type=lambda text: sorted(set(map(count, text.split(",")))))
    parser.add_argument("--repeats", type=count)
    parser.add_argument("--launcher")
    for name in ("--weak", "--slurm"):
        parser.add_argument(name, action="store_true")
    for name in ("--set", "--sbatch"):
        parser.add_argument(name, action="append", default=[])
    for name in ("--collect", "--output"):
        parser.add_argument(name, type=Path)
    own = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:own], argparse.Namespace(petsc=words[own + 1 :]))

    if options.collect:
        if sum(map(bool, vars(options).values())) > 1:
            parser.error("--collect takes a folder and nothing else")
    elif not options.case or not options.ranks:
        parser.error("a case and --ranks are needed")
    if options.sbatch and not options.slurm:
        parser.error("--sbatch goes with --slurm")
    if not all(line.startswith("-") and line.isprintable() for line in options.sbatch):
        parser.error("--sbatch takes one option of sbatch on one line, such as --sbatch=--time=30")
    default = "srun" if options.slurm else "mpirun"
    try:
        options.words = launcher_words(default if options.launcher is None else options.launcher)
    except ValueError as error:
        parser.error(f"--launcher is not a command: {error}")
    return options


def refuse_launcher() -> None:
    """Under mpirun, every rank would run the whole study. The first copy speaks for all."""
    for size, rank in zip(LAUNCHED_SIZES, LAUNCHED_RANKS):
        if os.environ.get(size, "1") != "1":
            if os.environ.get(rank, "0") != "0":
                raise SystemExit(0)
            raise Fault(
                BAD_INPUT, "ressac scale: it starts the ranks itself; run it without mpirun"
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
        raise Fault(
            BAD_INPUT, f"{command[0]}: cannot be started: {error.strerror}; see --launcher"
        ) from error
    if done.returncode != 0:
        known = done.returncode in (BAD_INPUT, NUMERICAL, OUTPUT, STOPPED)
        ending = f"{shlex.join(command)}: ended with status {done.returncode}"
        lines = [done.stderr.strip(), "" if known and done.stderr.strip() else ending]
        raise Fault(done.returncode if known else BAD_INPUT, "\n".join(filter(None, lines)))
    for line in done.stderr.splitlines():
        if line not in told:
            told.add(line)
            notice(line.removeprefix("notice: "))
    return done.stdout


def check_case(plan: Plan, overrides: list[str], told: set[str]) -> Json:
    command = [program(), "check", plan.case, "--json", *set_options(plan.overrides + overrides)]
    return {**json.loads(execute(command, {}, told))}


def make_plan(options: argparse.Namespace, told: set[str]) -> Plan:
    cores = math.inf if options.slurm else count_cores()
    plan = Plan(
        case=f"./{options.case}" if str(options.case).startswith("-") else str(options.case),
        overrides=options.set,
        petsc_options=options.petsc,
        launcher=options.words,
        weak=options.weak,
        repeats=options.repeats or DEFAULT_REPEATS,
        jobs=[Job(ranks, oversubscribed=ranks > cores) for ranks in options.ranks],
    )
    if plan.weak:
        resolution = check_case(plan, [], told)["resolution"]
        for job in plan.jobs:
            job.overrides = grow(resolution, job.ranks / plan.jobs[0].ranks)
    else:
        # A mistake should neither wait in a queue nor cost an earlier study its results.
        check_case(plan, ["mesh.refine=0"], told)
    if plan.jobs[-1].oversubscribed:
        notice(
            f"{plan.jobs[-1].ranks} ranks are more than the {cores} cores here; unless the "
            "launcher has other hosts, the oversubscribed runs do not measure scaling"
        )
    return plan


def clear_earlier_study(plan: Plan, study: Path) -> None:
    """Removes what could be taken for this study's results, or would stop its runs."""
    for name in REPORT_FILES:
        (study / name).unlink(missing_ok=True)
    for job in plan.jobs:
        for repeat in range(plan.repeats):
            summary = job.folder(study, repeat) / "summary.json"
            checkpoint = summary.with_name("checkpoint.h5")
            if checkpoint.exists():
                checkpoint.unlink()
                notice(f"{checkpoint}: removed, as this run is timed afresh")
            summary.unlink(missing_ok=True)


def run_here(plan: Plan, study: Path, own_launcher: bool, told: set[str]) -> None:
    """Each round takes every rank count, so that a busy spell does not fall on one of them."""
    for repeat in range(plan.repeats):
        for job in plan.jobs:
            folder = job.folder(study, repeat)
            environment = AS_ROOT | (OVERSUBSCRIBE if job.oversubscribed else {})
            execute(plan.command(job, folder), environment if own_launcher else {}, told)
            seconds = load_json(folder / "summary.json")["seconds"]["loop"]
            print(f"{folder.relative_to(study)}: {seconds:.3g} s in the loop")
    print()


def main(words: list[str]) -> None:
    options = parse(words)
    refuse_launcher()
    if options.collect:
        report(Plan.load(options.collect), options.collect)
        return

    study = options.output or Path(f"{options.case.stem}.out")
    told: set[str] = set()
    plan = make_plan(options, told)
    try:
        if (study / PLAN_FILE).exists():
            clear_earlier_study(plan, study)
    except OSError as error:
        raise Fault(OUTPUT, f"{error.filename}: cannot be removed: {error.strerror}") from error
    plan.save(study)
    if options.slurm:
        submit = slurm.write_scripts(plan, study, options.sbatch)
        print(f"to submit {len(plan.jobs)} jobs:    sh {shlex.quote(str(submit))}")
        print(f"when they have run:  ressac scale --collect {shlex.quote(str(study))}")
    else:
        run_here(plan, study, options.launcher is None, told)
        report(plan, study)
