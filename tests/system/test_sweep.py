"""`ressac sweep`, and the batch jobs that it shares with `converge`."""

import csv
import json
import os
import signal
import time

import pytest

import harness

# A lake whose depth and area follow from the varied keys.
CASE = """
[constants]
depth = 1
[mesh]
x = 0 4
cells = 8
[model]
name = shallow_water
[time]
end = 0.1
[initial]
h = depth
[boundary.default]
type = wall
[exact]
h = 1
[gauge.pier]
x = 1
"""
# Each runs its job at once, on the ranks that the script asks for.
STAND_INS = {
    "sbatch": 'sh "$1" > "${1%.sbatch}.log" 2>&1; true',
    "srun": '[ "$2" = 1 ] && shift 2 && exec "$@"; exec mpirun "$@"',
}


@pytest.fixture(autouse=True)
def case(tmp_path):
    (tmp_path / "case.ini").write_text(CASE)
    # Drawing takes longer than all the rest; the recipes have their figures drawn.
    (tmp_path / "hidden").mkdir()
    (tmp_path / "hidden" / "numpy.py").write_text("raise ImportError(name='numpy')\n")


@pytest.fixture
def call(ressac, tmp_path):
    """call("words", slurm=False, ...) -> (the study's JSON or None, the process)"""

    def run(words, *more, slurm=False, **options):
        env = {"PYTHONPATH": str(tmp_path / "hidden")}
        for tool, body in STAND_INS.items() if slurm else ():
            (tmp_path / "hidden" / tool).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / "hidden" / tool).chmod(0o755)
            env["PATH"] = f"{tmp_path / 'hidden'}:{os.environ['PATH']}"
        done = ressac(*words.split(), *more, env=env, **options)
        path = tmp_path / "case.out" / f"{'sweep' if 'sweep' in words else 'convergence'}.json"
        return json.loads(path.read_text()) if path.exists() else None, done

    return run


def test_it_runs_every_combination_once_and_survives_a_failure(call, tmp_path):
    words = "sweep case.ini --jobs 2 --vary time.end=0.2 --vary"
    sweep, done = call(words, "constants.depth=-1,max(2, 3)", status=2)
    failed, deep = sweep["runs"]
    assert (failed["status"], deep["status"], sweep["complete"]) == ("bad_input", "done", False)
    assert failed["message"] in done.stderr and "[initial]" in failed["message"]
    assert deep["values"] == {"time.end": "0.2", "constants.depth": "max(2, 3)"}
    assert deep["errors"]["h"]["l1"] == 2 and deep["seconds"] > 0
    assert (deep["gauges"]["time"], deep["gauges"]["pier.h"]) == (0.2, 3)

    sweep, _ = call(words, "constants.depth=1.5,max(2, 3)")
    assert [run["skipped"] for run in sweep["runs"]] == [False, True]
    with open(tmp_path / "case.out" / "sweep.csv", newline="") as file:
        rows = [(r["constants.depth"], float(r["pier.h.max"])) for r in csv.DictReader(file)]
    assert rows == [("1.5", 1.5), ("max(2, 3)", 3)]
    table = (tmp_path / "case.out" / "sweep.tex").read_text()
    assert r"0.2 & 1.5 & 8 & $5.00 \times 10^{-1}$ \\" in table

    (tmp_path / "case.ini").write_text(CASE.replace("h = 1\n", "h = 2\n"))
    (run,) = call(words, "constants.depth=1.5")[0]["runs"]
    assert not run["skipped"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary time.ned=1,2", "ned"),
        ("--vary time.end=1,,2", "is not SECTION.KEY"),
        ("--vary time.end=1,1", "listed twice"),
        ("--vary time.end=1 --set time.end=2", "given twice"),
        ("--vary model.manning=0.02,0.05 --vary model.Manning=0.03", "given twice"),
        ('--vary Gauge.pier.x=1,2 --set gauge."pier".X=3', "given twice"),
        (" ".join(f"--vary a.{key}=0,1,2,3,4,5,6" for key in "bcdef"), "limit is 10,000"),
    ],
)
def test_bad_input_leaves_nothing(call, tmp_path, words, message):
    assert message in call(f"sweep case.ini {words}", status=2)[1].stderr
    assert not (tmp_path / "case.out").exists()


def test_names_that_differ_in_letter_case_are_two_keys(call):
    (run,) = call("sweep case.ini --vary gauge.pier.x=2 --vary gauge.Pier.x=3")[0]["runs"]
    assert {"pier.h", "Pier.h"} <= set(run["gauges"])


@harness.cross(first=["killed", "running"])
def test_a_second_study_is_refused_while_a_run_of_the_first_goes_on(call, tmp_path, first):
    words = "sweep case.ini --vary time.dt=0.01,1e-10 --set output.gauge_every=0.01"
    others = [words, "scale case.ini --ranks 1", "run case.ini"] if first == "running" else [words]
    with harness.start([harness.RESSAC, *words.split()], cwd=tmp_path) as process:
        try:
            while process.poll() is None and len(list(tmp_path.glob("*/*/solution.pvd"))) < 2:
                time.sleep(0.01)
            if first == "killed":
                process.kill()
            for other in others:
                assert "another run is writing here" in call(other, status=2)[1].stderr
        finally:
            harness.kill(process)
    sweep, _ = call("sweep --collect case.out")
    assert [run["status"] for run in sweep["runs"]] == ["done", "pending"]
    assert call("sweep case.ini --vary time.dt=0.01")[0]["complete"]


@pytest.mark.verify
def test_a_signal_stops_it_and_the_same_command_continues(call, tmp_path):
    words = "sweep case.ini --vary constants.depth=1,2 --set time.dt=1e-7 --set gauge.pier.x=2"
    words += " --set output.gauge_every=0.01"
    with harness.start([harness.RESSAC, *words.split()], cwd=tmp_path) as process:
        while process.poll() is None and not list(tmp_path.glob("case.out/*/solution.pvd")):
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert process.wait(harness.TIMEOUT) == 75
    sweep, _ = call(words)
    summary = json.loads((tmp_path / "case.out" / "depth=1" / "summary.json").read_text())
    assert sweep["complete"] and summary["restarted_from"]["steps"] > 0


def test_a_sweep_s_jobs_suit_their_sizes_and_are_collected(call, tmp_path):
    words = "sweep case.ini --vary mesh.refine=0,2,99 --slurm --cells-per-rank 8 --ranks 2"
    assert "2 jobs of 1 to 2 ranks" in call(words, slurm=True)[1].stdout
    (tmp_path / "case.out" / "refine=0.status").unlink()
    sweep, _ = call("sweep --collect case.out", status=2)
    assert [run["status"] for run in sweep["runs"]] == ["pending", "done", "bad_input"]
    summary = json.loads((tmp_path / "case.out" / "refine=2" / "summary.json").read_text())
    assert (summary["cells"], summary["ranks"]) == (32, 2)


@pytest.mark.verify
def test_levels_as_jobs_give_the_study_that_one_process_gives(call, tmp_path):
    words = "converge case.ini --levels 3 --self --set initial.h=1+x^2"
    call(f"{words} --slurm --cells-per-rank 16", slurm=True)
    assert "--ntasks=2\n" in (tmp_path / "case.out" / "level_2.sbatch").read_text()
    collected, _ = call("converge --collect case.out")
    direct, _ = call(f"{words} --fresh")
    assert collected["complete"] and collected["levels"][2]["gci"] == direct["levels"][2]["gci"]

    (tmp_path / "case.out" / "level_2" / "level.json").unlink()
    study, done = call("converge --collect case.out")
    assert (len(study["levels"]), study["complete"]) == (2, False)
    assert "level_2 is not finished" in done.stderr
    (tmp_path / "case.ini").write_text(CASE.replace("end = 0.1", "end = 0.2"))
    assert "no level has finished" in call("converge --collect case.out", status=2)[1].stderr
