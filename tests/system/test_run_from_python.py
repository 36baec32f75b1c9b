"""`ressac.run`."""

import concurrent.futures
import json
import os
import pickle
import re
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import ressac as package

import harness

DAM = harness.CASES / "shallow_water" / "dam_break_1d.ini"
POND = {
    "mesh": {"x": (0, 4), "y": np.array([0, 1]), "cells": [np.int64(8), 2]},
    "model": {"name": "shallow_water"},
    "time": {"end": 0.1},
    "initial": {"h": 1},
    "boundary.default": {"type": "wall"},
}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name, value in {**harness.MPI_ENVIRONMENT, "RESSAC": str(harness.RESSAC)}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("OMPI_MCA_orte_execute_quiet")  # as for a user


def test_it_gives_the_bits_of_the_command(run, capsys):
    keys = {"mesh.cells": 30, "time.end": 0.1 + 0.2}
    found = package.run(DAM, set=keys, ranks=2)
    assert found.folder == Path("dam_break_1d.out").absolute() and found.summary["ranks"] == 2
    assert found.times[-1] == 0.1 + 0.2
    assert (found.snapshot()["h"] == package.read(run(DAM, keys).directory).snapshot()["h"]).all()
    assert "on 30 cells and 2 ranks\n" in capsys.readouterr().out


def test_a_dictionary_is_a_case_and_its_text_stays_text(tmp_path, capsys):
    name = """$(touch x) `touch y`; "a" #'b'.csv"""
    Path(name).write_text("x,bed\n0,0.25\n4,0.25\n")
    case = {
        **POND,
        "model": {"name": "shallow_water", "bed": f"file:{name}", "manning": None},
        "scheme": {"flux": "roe", "alpha": 1},
        "gauge.km 1.5": {"x": np.float32(1.25), "y": 0.25},
    }
    keys = {"initial.h": None, "initial.surface": 2, "output.vtk": False}
    found = package.run(case, set=keys, output="-a b/c", quiet=True)
    assert found.gauges["km 1.5.h"][-1] == 1.75 and not len(found.times)
    assert {path.name for path in tmp_path.iterdir()} == {name, "-a b"}
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("notice: case['scheme']['alpha']")


def test_a_fault_has_the_runs_message_and_no_more(ressac):
    said = ressac("run", DAM, "--set=time.ned=1", status=2).stderr
    with pytest.raises(package.Fault) as caught:
        package.run(DAM, set={"time.ned": 1}, ranks=2)
    fault = pickle.loads(pickle.dumps(caught.value))  # as it leaves a pool's worker
    assert (fault.status, str(fault)) == (2, said.strip())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"case": {**POND, "time": {"ned": 1}}}, "case['time']['ned']: "),
        ({"case": {**POND, "time": 1}}, "a section is a dictionary"),
        ({"case": {**POND, "time": {"end": "1\n[adapt]"}}}, "stays on one line"),
        ({"case": {**POND, "time": {"end = 1 ;": 2}}}, "cannot hold this name"),
        ({"case": {**POND, "time] ; x": {}}}, "cannot hold this name"),
        ({"case": 3}, "neither a path nor"),
        ({"set": {"time.end=1": 2}}, "cannot hold this name"),
        ({"set": {"time": {"end": 2}}}, "is not text, a number"),
        ({"set": {"time.end": []}}, "is not text, a number"),
        ({"set": ["time.end=2"]}, "is not a dictionary"),
        ({"output": ""}, "is empty"),
        ({"ranks": 0}, "not a whole number"),
        ({"ranks": 1.5}, "not a whole number"),
        ({"launcher": "no-such-launcher"}, "no-such-launcher: cannot be started"),
        ({"launcher": "false"}, "ended with status 1"),
    ],
)
def test_bad_arguments_are_refused(arguments, message, tmp_path):
    with pytest.raises(package.Fault, match=re.escape(message)):
        package.run(**{"case": POND, **arguments})
    assert not list(tmp_path.iterdir())


def test_a_later_run_does_not_pass_for_an_earlier_one():
    case = {**POND, "gauge.a": {"x": 1.2, "y": 0.2}}
    first, second = (package.run(case, set={"initial.h": depth}) for depth in (1, 2))
    assert (first.gauges["a.h"][0], second.snapshot()["h"][0]) == (1, 2)
    with pytest.raises(package.Fault, match="have been replaced"):
        first.snapshot()
    held = second.snapshot()
    package.run(case, set={"initial.h": 3})
    with pytest.raises(package.Fault, match="a later run has used its folder"):
        held["h"]


def start_endless_run(ranks, launcher=None):
    case = json.dumps({**POND, "time": {"end": 1e9}}, default=lambda value: value.tolist())
    script = f"import ressac; ressac.run({case}, ranks={ranks}, launcher={launcher!r})"
    process = harness.start(
        [sys.executable, "-c", script],
        env=harness.PYTHON_ENVIRONMENT,
        preexec_fn=lambda: (signal.signal(signal.SIGINT, signal.SIG_DFL), signal.alarm(100)),
    )
    assert process.stdout.readline(), "its lines come as it runs"
    return process


# As mpirun does, it drops the signals that come while it starts.
SLOW_LAUNCHER = """sh -c 'trap "" USR1; echo starting; sleep 0.5; exec "$@"' {ranks}"""


@harness.cross(start=[(2, None), (1, None), (7, None), (1, SLOW_LAUNCHER)])
def test_ctrl_c_leaves_a_checkpoint_to_continue(start):
    with start_endless_run(*start) as process:
        try:
            os.killpg(process.pid, signal.SIGINT)
            said = process.communicate(timeout=harness.TIMEOUT)[1]
        finally:
            harness.kill(process)
    assert said.startswith("case.out/checkpoint.h5: ") and said.endswith("KeyboardInterrupt\n")
    steps = json.loads(Path("case.out/summary.json").read_text())["steps"] + 5
    keys = {"time.end": 1e9, "time.steps": steps}
    assert package.run(POND, set=keys, restart=True).summary["steps"] == steps


@pytest.mark.verify
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_does_not_outlive_python(ranks):
    with start_endless_run(ranks) as process:
        try:
            process.kill()
            deadline = time.monotonic() + 60
            while not Path("case.out/checkpoint.h5").exists():
                assert time.monotonic() < deadline
                time.sleep(0.1)
        finally:
            harness.kill(process)


@pytest.mark.verify
def test_runs_go_side_by_side_and_resume():
    def depth(value):
        return package.run(POND, {"initial.h": value}, 2, f"{value}.out", resume=True)

    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(depth, [1, 2, 3]))
    assert [run.snapshot()["h"].max() for run in runs] == [1, 2, 3]
    assert depth(2).summary == runs[1].summary, "a finished run is not computed again"


@pytest.mark.verify
def test_petsc_gets_its_options(capsys):
    package.run(harness.CASES / "darcy" / "sine.ini", petsc=["-ksp_converged_reason"])
    assert "converged due to" in capsys.readouterr().out


@pytest.mark.verify
def test_the_manuals_examples_run(tmp_path):
    (tmp_path / "cases").symlink_to(harness.CASES)
    page = (harness.ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    script = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    done = harness.execute([sys.executable, "-c", script], env=harness.PYTHON_ENVIRONMENT)
    assert done.stdout.count("results are in") == 2 and done.stderr == ""
