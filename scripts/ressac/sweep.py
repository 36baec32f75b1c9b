"""`ressac sweep`: runs a case for every combination of values, here or through Slurm."""

from __future__ import annotations

import argparse
import json
import math
import os
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from . import launch, lock, slurm
from .common import OUTPUT, STOPPED, Fault, Parser, save_text
from .launch import AS_ROOT, OVERSUBSCRIBE, count, launched
from .sweep_plan import Member, Plan, normal_key, split_values
from .sweep_report import REPORT_FILES, last_write, outcome, report

HELP = """\
usage: ressac sweep CASE.ini --vary SECTION.KEY=A,B,... [options] [-- PETSc options]
       ressac sweep --collect DIR

Runs a case for every combination of values, and ends in one table and one figure. A run
that fails leaves the others going. Given again, it skips the runs that are finished.
It starts the launcher itself: run it without mpirun.

  --vary SECTION.KEY=A,B,...  the values of a key; may be repeated. The first is the
                              figure's horizontal axis
  --levels N                  refine each run as converge does, for its GCI
  --remesh                    and do so by meshing the .geo again
  --jobs N                    runs at a time (default: 1)
  --ranks N                   the ranks of each (default: 1); with --slurm, the most
  --launcher CMD              followed by -n N, unless it holds {ranks} (default: mpirun,
                              or srun with --slurm)
  --slurm                     submit each run as a job
  --cells-per-rank N          which sets its ranks (default: 50000)
  --sbatch=OPTION             add an #SBATCH line, such as --sbatch=--time=30
  --collect DIR               report on the runs that have finished there
  --set SECTION.KEY=VALUE     override a key of the case; an empty value removes it
  --output DIR                where the results go (default: CASE.out)
  --quiet                     print notices and errors only
"""

MOST_MEMBERS = 10_000
MOST_TRIALS = 12  # members that are checked, in search of one that is valid
POLL_SECONDS = 0.02
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


def read_lists(parser: Parser, options: argparse.Namespace) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    given = {normal_key(override.partition("=")[0]) for override in options.set}
    for text in options.vary:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = split_values(listed)
        if "." not in key or not all(values):
            parser.error(f"--vary {text}: is not SECTION.KEY=A,B,..., such as time.cfl=0.5,0.9")
        if normal_key(key) in given:
            parser.error(f"--vary {key}: the key is given twice")
        given.add(normal_key(key))
        if len(set(values)) < len(values):
            parser.error(f"--vary {key}: a value is listed twice")
        lists[key] = values
    total = math.prod(map(len, lists.values()))
    if total > MOST_MEMBERS:
        parser.error(f"these lists make {total:,} runs, and the limit is {MOST_MEMBERS:,}")
    return lists


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser("sweep", HELP)
    parser.add_argument("case", nargs="?", type=Path)
    for name in ("--vary", "--set"):
        parser.add_argument(name, action="append", default=[])
    for name in ("--levels", "--jobs", "--ranks", "--cells-per-rank"):
        parser.add_argument(name, type=count)
    for name in ("--remesh", "--quiet"):
        parser.add_argument(name, action="store_true")
    launch.add_options(parser)
    own = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:own], argparse.Namespace(petsc=words[own + 1 :]))
    if not options.collect and not (options.case and options.vary):
        parser.error("a case and --vary are needed")
    launch.check_options(parser, options)
    if options.remesh and not options.levels:
        parser.error("--remesh goes with --levels")
    if options.jobs if options.slurm else options.cells_per_rank:
        parser.error("--cells-per-rank goes with --slurm, and --jobs does not")
    options.vary = read_lists(parser, options)
    return options


def count_cells(plan: Plan, member: Member, told: set[str]) -> float:
    """Of its finest mesh. Raises Fault if the member's case is not valid."""
    if plan.converge:
        listed = launch.execute(plan.command(member, Path(), "--list"), {}, told)
        return float(json.loads(listed)["levels"][-1]["cells"])
    case = launch.check_case(plan.case, plan.settings(member), told, "--unrefined")
    return float(case["cells"] * 2 ** (case["mesh"]["dimension"] * case["resolution"]["refine"]))


def check(plan: Plan, told: set[str]) -> None:
    """A mistake that all members share should neither be run many times nor leave any file."""
    members = plan.members
    step = max(1, (len(members) - 1) / (MOST_TRIALS - 1))
    faults = []
    for trial in range(min(len(members), MOST_TRIALS)):
        try:
            count_cells(plan, members[round(trial * step)], told)
        except Fault as fault:
            faults.append(fault)
        else:
            return
    raise faults[0]


def batch_jobs(
    plan: Plan, study: Path, options: argparse.Namespace, told: set[str]
) -> list[slurm.Job]:
    """A member that is not valid gets no job, but the outcome that it would have had."""
    jobs = []
    for member in plan.members:
        try:
            ranks = slurm.ranks_for(count_cells(plan, member, told), options)
        except Fault as fault:
            record(study, member, fault.status, f"{fault}\n")
            launch.tell([f"{member.name} is not submitted: {fault}"], told)
        else:
            command = launched(options.words, ranks) + plan.command(member, study.resolve())
            jobs.append(slurm.Job(member.name, ranks, [command]))
    return jobs


def record(study: Path, member: Member, status: int, log: str) -> None:
    """As a batch job does."""
    save_text(study / f"{member.name}.log", log)
    save_text(slurm.status_file(study, member.name), f"{status}\n")


@dataclass
class Running:
    member: Member
    process: subprocess.Popen[bytes]
    log: IO[bytes]
    scratch: tempfile.TemporaryDirectory[str]
    earlier_write: int | None


class Runner:
    """Keeps --jobs members running. A signal stops them with their checkpoints."""

    def __init__(
        self, plan: Plan, study: Path, options: argparse.Namespace, told: set[str], held: int
    ) -> None:
        """`held` is the study's lock, which the members keep if this process is killed."""
        self.held = held
        self.plan, self.study, self.options, self.told = plan, study, options, told
        self.running: list[Running] = []
        self.skipped: set[str] = set()
        self.stopped = False

    def stop(self, *_: object) -> None:
        self.stopped = True
        for job in self.running:
            job.process.send_signal(signal.SIGUSR1)

    def start(self, member: Member) -> None:
        options = self.options
        ranks, jobs = options.ranks or 1, options.jobs or 1
        launcher = launched(options.words, ranks) if ranks > 1 or options.launcher else []
        # Open MPI's processes would share a session folder, and be bound to the same cores.
        scratch = tempfile.TemporaryDirectory(prefix="ressac-")
        unbound = {"OMPI_MCA_hwloc_base_binding_policy": "none"} if jobs > 1 else {}
        environment = {**AS_ROOT, **OVERSUBSCRIBE, **unbound, **os.environ}
        environment["OMPI_MCA_orte_tmpdir_base"] = scratch.name
        log = tempfile.TemporaryFile()  # noqa: SIM115
        earlier = last_write(self.plan, self.study / member.name)
        command = launcher + self.plan.command(member, self.study)
        try:
            process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[self.held],
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),  # noqa: PLW1509
            )
        except OSError as error:
            raise launch.start_fault(command, error) from error
        self.running.append(Running(member, process, log, scratch, earlier))

    def finish(self, job: Running) -> None:
        self.running.remove(job)
        job.scratch.cleanup()
        with job.log:
            job.log.seek(0)
            log = job.log.read().decode(errors="replace")
        status, name = job.process.returncode, job.member.name
        record(self.study, job.member, STOPPED if self.stopped and status else status, log)
        launch.tell([line for line in log.splitlines() if line.startswith("notice: ")], self.told)
        if status == 0 and job.earlier_write == last_write(self.plan, self.study / name):
            self.skipped.add(name)
        if not self.options.quiet:
            ending = outcome(self.study, name)[0].replace("_", " ")
            print(f"{name}: {'skipped, already finished' if name in self.skipped else ending}")

    def run(self) -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, self.stop)
        waiting = self.plan.members[::-1]
        while self.running or (waiting and not self.stopped):
            if waiting and not self.stopped and len(self.running) < (self.options.jobs or 1):
                self.start(waiting.pop())
                continue
            time.sleep(POLL_SECONDS)
            for job in [job for job in self.running if job.process.poll() is not None]:
                self.finish(job)


def clear_earlier_sweep(plan: Plan, study: Path) -> None:
    for member in plan.members:
        slurm.forget(study, member.name)
    try:
        for name in REPORT_FILES:
            (study / name).unlink(missing_ok=True)
    except OSError as error:
        raise Fault(OUTPUT, f"{error.filename}: cannot be removed: {error.strerror}") from error


def main(words: list[str]) -> None:
    options = parse(words)
    launch.refuse_launcher("sweep")
    if options.collect:
        report(Plan.load(options.collect), options.collect, set(), quiet=False)
        return

    study = options.output or Path(f"{options.case.stem}.out")
    levels = [f"--levels={options.levels}"] * bool(options.levels) + ["--remesh"] * options.remesh
    plan = Plan(launch.as_argument(options.case), options.vary, options.set, levels, options.petsc)
    told: set[str] = set()
    check(plan, told)
    with lock.holding(study) as held:
        plan.save(study)
        clear_earlier_sweep(plan, study)
        if options.slurm:
            slurm.submit("sweep", batch_jobs(plan, study, options, told), study, options)
            return
        runner = Runner(plan, study, options, told, held)
        runner.run()
        report(plan, study, runner.skipped, options.quiet, runner.stopped)
