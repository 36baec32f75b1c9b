"""Runs benchmarks, prints each figure beside its target, and writes them all as JSON."""

from __future__ import annotations

import argparse
import dataclasses
import importlib
import json
import os
import platform
import re
import shlex
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import Any

from bench import meshes
from bench.measure import ROOT, Bench, Failure, Figure, Unavailable, execute

NAMES = (
    "order1 order2 euler two_fluid semi_implicit accuracy size memory parallel bandwidth "
    "malpasset darcy growth typed_flux against circle local_malpasset local_graded local_uniform "
    "adapt_channel adapt_circle adapt_faucet adapt_step adapt_malpasset adapt_ranks moving_bed "
    "sections"
)
BENCHMARKS = {name: importlib.import_module(f"bench.benchmarks.{name}") for name in NAMES.split()}


def title(benchmark: ModuleType) -> str:
    return str(benchmark.__doc__).splitlines()[0]


def parse_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:17}{title(module)}" for name, module in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        prog='make bench BENCH="..."',
        description=__doc__,
        epilog=f"benchmarks:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="benchmarks to run (default: all)")
    add("--repeats", type=int, default=3, help="rounds of interleaved runs (default: 3)")
    data = ROOT.parent / "shared" / "data" / "malpasset"
    add("--malpasset", type=Path, default=data, metavar="DIR", help="the folder of malpasset.msh")
    add("--malpasset-end", type=float, default=100, metavar="T", help="seconds of flood for ANUGA")
    add("--refined-end", type=float, default=300, metavar="T", help="those for adapt_malpasset")
    add("--circle", type=int, default=16, metavar="N", help="quads a side for adapt_circle")
    add("--against", metavar="COMMIT", help="compare the rates with a commit's, or a program's")
    add("--meshes-only", action="store_true", help="make the meshes and stop")
    add("--program", type=Path, default=ROOT / "build" / "ressac", help="the ressac to measure")
    add("--folder", type=Path, default=ROOT / "build" / "bench", help="for meshes, peers, results")
    add("--launcher", default="mpirun", help="the MPI launcher, with its options")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark {name}; choose from {', '.join(BENCHMARKS)}")
    for option in ("repeats", "malpasset_end", "refined_end", "circle"):
        if not getattr(arguments, option) > 0:
            parser.error(f"--{option.replace('_', '-')} must be positive")
    if arguments.against is not None and "against" not in arguments.names:
        arguments.names.append("against")
    return arguments


def describe(figure: Figure) -> str:
    low, high = min(figure.samples), max(figure.samples)
    spread = f"{low:.3g} to {high:.3g}" if len(figure.samples) > 1 else ""
    target = ""
    if figure.met is not None:
        bound = f">= {figure.at_least:.4g}" if figure.at_least else f"<= {figure.at_most:.4g}"
        target = f"{bound:12}{'met' if figure.met else 'MISSED'}"
    return f"  {figure.name:56}{figure.value:9.4g}  {spread:16}{target}".rstrip()


def run_benchmark(bench: Bench, name: str) -> dict[str, Any]:
    """A missing peer or a failure ends this benchmark, keeps its figures so far, and no other."""
    print(f"\n{name}: {title(BENCHMARKS[name])}", flush=True)
    record: dict[str, Any] = {"figures": [], "load_before": os.getloadavg()[0]}
    start = time.monotonic()
    try:
        for figure in BENCHMARKS[name].measure(bench):
            print(describe(figure), flush=True)
            entry = {**dataclasses.asdict(figure), "value": figure.value, "met": figure.met}
            record["figures"].append(entry)
    except (Unavailable, Failure) as reason:
        outcome = "skipped" if isinstance(reason, Unavailable) else "failed"
        print(f"  {outcome}: {reason}", flush=True)
        record[outcome] = str(reason)
    return {**record, "seconds": time.monotonic() - start}


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    return f"{found[1] if found else platform.machine()}, {os.cpu_count()} cores"


def main() -> int:
    arguments = parse_arguments()
    bench = Bench(
        program=arguments.program.resolve(),
        folder=arguments.folder.resolve(),
        launcher=tuple(shlex.split(arguments.launcher)),
        repeats=arguments.repeats,
        malpasset=arguments.malpasset.resolve(),
        malpasset_end=arguments.malpasset_end,
        refined_end=arguments.refined_end,
        circle=arguments.circle,
        against=arguments.against,
    )
    if arguments.meshes_only:
        print("Making the meshes. The largest takes Gmsh a few minutes, once.", flush=True)
        meshes.make_all(bench)
        return 0

    version = execute([bench.program, "--version"]).splitlines()[0]
    print(f"{version} on {processor()}. Each line: median, range, target.")
    records = {name: run_benchmark(bench, name) for name in arguments.names or BENCHMARKS}
    report = {"version": version, "processor": processor(), "benchmarks": records}
    path = bench.subfolder("results") / time.strftime("%Y-%m-%d_%H%M%S.json")
    path.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")

    verdicts = [figure["met"] for record in records.values() for figure in record["figures"]]
    print(f"\n{verdicts.count(True)} targets met, {verdicts.count(False)} missed. See {path}")
    return int(any("failed" in record for record in records.values()))


if __name__ == "__main__":
    sys.exit(main())
