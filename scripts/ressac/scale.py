"""`ressac scale`: plans a scaling study, and runs it here or writes it out for Slurm."""

import argparse
import itertools
import math
import shlex
from pathlib import Path

from . import launch, lock, slurm
from .common import OUTPUT, Fault, Parser, load_json, notice
from .launch import AS_ROOT, OVERSUBSCRIBE, PLAN_FILE, check_case, count, execute
from .scale_plan import PLACEHOLDERS, Job, Plan, grow
from .scale_report import REPORT_FILES, report

HELP = """\
usage: ressac scale CASE.ini --ranks N,N,... [options] [-- PETSc options]
       ressac scale --collect DIR

Times a case on several rank counts, and reports speed-up, efficiency, where the time
goes and whether the results agree. It starts the launcher itself: run it without mpirun.

  --ranks N,N,...          the rank counts; the smallest is the reference
  --nodes N,N,...          the nodes for each rank count, or one number for all
  --ranks-per-node N       gives the nodes from --ranks, or the ranks from --nodes
  --weak                   grow the mesh with the ranks
  --repeats N              runs on each count, of which the median is taken (default: 3)
  --launcher CMD           followed by -n N, unless it holds {ranks} (default: mpirun,
                           or srun with --slurm); it may hold {nodes} and {ranks_per_node}
  --slurm                  write batch scripts instead of running
  --sbatch=OPTION          add an #SBATCH line to them, such as --sbatch=--time=30
  --collect DIR            report on the jobs that have finished there
  --set SECTION.KEY=VALUE  override a key of the case; an empty value removes it
  --output DIR             where the results go (default: CASE.out)
"""

DEFAULT_REPEATS = 3


def counts(text: str) -> list[int]:
    return [count(word) for word in text.split(",")]


def place_ranks(parser: Parser, options: argparse.Namespace) -> list[Job]:
    """From --ranks alone, or from any two of --ranks, --nodes and --ranks-per-node."""
    ranks, nodes, each = options.ranks, options.nodes, options.ranks_per_node
    placing = any(name in word for word in options.words for name in PLACEHOLDERS)
    if not (nodes or each):
        if placing:
            parser.error("--launcher asks for nodes; give --nodes or --ranks-per-node")
        return [Job(n) for n in sorted(set(ranks))]
    if not (placing or options.slurm):
        parser.error("nodes need --slurm, or {nodes} or {ranks_per_node} in --launcher")
    if ranks and nodes and each:
        parser.error("give two of --ranks, --nodes and --ranks-per-node, not all three")
    ranks = ranks or [n * each for n in nodes]
    nodes = nodes or [math.ceil(n / each) for n in ranks]
    if len(nodes) not in (1, len(ranks)):
        parser.error("--nodes takes one number, or one for each of --ranks")
    pairs = sorted(set(zip(ranks, itertools.cycle(nodes))))
    if len(pairs) > len(set(ranks)):
        parser.error("a rank count runs on one number of nodes; make a study for each")
    if any(n < hosts for n, hosts in pairs):
        parser.error("there are more nodes than ranks")
    return [Job(n, nodes=hosts) for n, hosts in pairs]


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser("scale", HELP)
    parser.add_argument("case", nargs="?", type=Path)
    parser.add_argument("--ranks", type=counts)
    parser.add_argument("--nodes", type=counts)
    parser.add_argument("--ranks-per-node", type=count)
    parser.add_argument("--repeats", type=count)
    parser.add_argument("--weak", action="store_true")
    parser.add_argument("--set", action="append", default=[])
    launch.add_options(parser)
    own = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:own], argparse.Namespace(petsc=words[own + 1 :]))
    sized = options.ranks or (options.nodes and options.ranks_per_node)
    if not options.collect and not (options.case and sized):
        parser.error("a case and --ranks are needed, or --nodes with --ranks-per-node")
    launch.check_options(parser, options)
    if not options.collect:
        options.jobs = place_ranks(parser, options)
    return options


def make_plan(options: argparse.Namespace, told: set[str]) -> Plan:
    cores = math.inf if options.slurm else launch.count_cores()
    plan = Plan(
        case=launch.as_argument(options.case),
        overrides=options.set,
        petsc_options=options.petsc,
        launcher=options.words,
        weak=options.weak,
        repeats=options.repeats or DEFAULT_REPEATS,
        jobs=options.jobs,
    )
    for job in plan.jobs:
        job.oversubscribed = job.ranks > cores and job.nodes in (None, 1)
    if plan.weak:
        resolution = check_case(plan.case, plan.overrides, told, "--unrefined")["resolution"]
        for job in plan.jobs:
            job.overrides = grow(resolution, job.ranks / plan.jobs[0].ranks)
    else:
        # A mistake should neither wait in a queue nor cost an earlier study its results.
        check_case(plan.case, plan.overrides, told, "--unrefined")
    if crowded := [job.ranks for job in plan.jobs if job.oversubscribed]:
        notice(
            f"{crowded[-1]} ranks are more than the {cores} cores here; unless the "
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


def batch_jobs(plan: Plan, study: Path) -> list[slurm.Job]:
    repeats = range(plan.repeats)
    return [
        slurm.Job(
            job.name,
            job.ranks,
            [plan.command(job, job.folder(study.resolve(), k)) for k in repeats],
            job.placement(),
        )
        for job in plan.jobs
    ]


def carry_out(plan: Plan, study: Path, options: argparse.Namespace, told: set[str]) -> None:
    try:
        if (study / PLAN_FILE).exists():
            clear_earlier_study(plan, study)
    except OSError as error:
        raise Fault(OUTPUT, f"{error.filename}: cannot be removed: {error.strerror}") from error
    plan.save(study)
    if options.slurm:
        submit = slurm.write_scripts(
            batch_jobs(plan, study), study, ["--exclusive", *options.sbatch]
        )
        print(f"to submit {len(plan.jobs)} jobs:    sh {shlex.quote(str(submit))}")
        print(f"when they have run:  ressac scale --collect {shlex.quote(str(study))}")
    else:
        run_here(plan, study, options.launcher is None, told)
        report(plan, study)


def main(words: list[str]) -> None:
    options = parse(words)
    launch.refuse_launcher("scale")
    if options.collect:
        report(Plan.load(options.collect), options.collect)
        return

    study = options.output or Path(f"{options.case.stem}.out")
    told: set[str] = set()
    plan = make_plan(options, told)
    with lock.holding(study):
        carry_out(plan, study, options, told)
