"""Checkpoints: restarts, signals, time limits, kills and full disks."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from jobs import DAM_BREAK, assert_same_results, contents, processes, running

from ressac import read

import harness
from results import Result

PROBES = """
[gauge.near]
x = 6.4
y = 0.45

[gauge.far]
x = 1
y = 0.5

[line.axis]
from = 0 0.4
to = 12 0.6
points = 25

[output]
every = 0.1
"""
CASE = DAM_BREAK + PROBES
ENDLESS = CASE.replace("end = 0.4", "steps = 1e9").replace("every = 0.1", "every = 50")
RESTART = {"output": "case.out", "args": ["--restart"]}

# What each model changes in CASE. All must take more than STEPS steps.
STEPS = 13
OPEN = {"boundary.default.type": "open"}
SLOW = {"time.end": 6, "output.every": 2}
SCALAR = {"initial.h": "", "initial.c": "x < 6 ? 0.8 : 0.1 + 0.1 * y", **OPEN, **SLOW}
GAS = {"initial.h": "", "initial.rho": "x < 6 ? 1 : 0.2 + 0.1 * y", **OPEN}
EXPLICIT = {
    "shallow_water": {
        "model.bed": "0.3 * y * sin(x)",
        "model.rain": "0.01 * (1 + t)",
        "model.manning": 0.03,
        "initial.h": "x < 6 ? 6 : 0",
        "scheme.order": 2,
        "boundary.right.type": "open",
        "boundary.left.type": "inflow",
        "boundary.left.discharge": "2 + t",
        "output.gauge_every": 0.003,
    },
    "euler": {**GAS, "initial.p": "x < 6 ? 100 : 10", "scheme.order": 2},
    "isothermal": {**GAS, "model.name": "euler", "model.law": "isothermal", **SLOW},
    "advection": {
        **SCALAR,
        "model.velocity_x": "1 + sin(x + t) / 2",
        "model.bed": "y * sin(x) / 4",
        "scheme.order": 2,
    },
    "burgers": {**SCALAR, "scheme.alpha": "limited"},
    "traffic": SCALAR,
    "buckley_leverett": SCALAR,
    "linear_system": {
        **SCALAR,
        "initial.c": "",
        "model.matrix": "0 1 1 0",
        "initial.c1": "sin(x)",
        "initial.c2": 0,
    },
    "leap_frog": {
        **GAS,
        "model.name": "acoustics",
        "model.p0": 20,
        "scheme.flux": "centred",
        "boundary.default.type": "wall",
        "boundary.right.type": "open",
        "output.gauge_every": 0.01,
    },
}
IMPLICIT = {
    "diffusion": {
        **SCALAR,
        "model.diffusivity": 0.5,
        "model.source": "0.1 * t",
        "scheme.theta": 0.5,
        "time.dt": 0.25,
        "boundary.default.type": "dirichlet",
        "boundary.default.value": "0.1 * t",
    },
}
# Shipped cases that stand for further models. `make verify` restarts all the others.
SHIPPED = ["two_fluid/faucet"]


def broken_and_unbroken(run, model, changes):
    changes = {"model.name": model, **changes}
    pause = {"time.steps": STEPS, "output.checkpoint_every": 1000}
    assert run(CASE, {**changes, **pause}, output="case.out", ranks=3).summary["steps"] == STEPS
    resumed = run(CASE, changes, ranks=2, **RESTART)
    assert resumed.summary["restarted_from"]["steps"] == STEPS < resumed.summary["steps"]
    return resumed, run(CASE, changes)


@pytest.mark.parametrize("name", EXPLICIT)
def test_restart_on_other_ranks_keeps_every_bit(run, name):
    assert_same_results(*broken_and_unbroken(run, name, EXPLICIT[name]))


@pytest.mark.parametrize("name", IMPLICIT)
def test_implicit_restart_agrees_to_tolerance(run, name):
    resumed, unbroken = broken_and_unbroken(run, name, IMPLICIT[name])
    assert [t for t, _ in resumed.snapshots] == [t for t, _ in unbroken.snapshots]
    np.testing.assert_allclose(resumed.cells()["c"], unbroken.cells()["c"], atol=1e-7)
    np.testing.assert_allclose(resumed.gauges["near.c"], unbroken.gauges["near.c"], atol=1e-7)
    for quantity, account in unbroken.summary["balance"].items():
        assert resumed.summary["balance"][quantity] == pytest.approx(account, abs=1e-6)


def shipped_cases():
    for path in sorted(harness.CASES.glob("*/*.ini")):
        name = f"{path.parent.name}/{path.stem}"
        yield pytest.param(path, id=name, marks=() if name in SHIPPED else pytest.mark.verify)


@pytest.mark.parametrize("case", shipped_cases())
def test_shipped_case_restarts(run, ressac, case):
    checked = ressac("check", case, "--json", status=None)
    if checked.returncode != 0:
        pytest.skip(f"it needs data of its own: {checked.stderr}")
    if json.loads(checked.stdout)["end"] is None:
        pytest.skip("it is steady")
    first = {"time.steps": 3, "output.checkpoint_every": 1e30}
    run(case, first, output="case.out", ranks=3)
    resumed = run(case, {"time.steps": 8}, ranks=2, **RESTART)
    unbroken = run(case, {"time.steps": 8})
    if unbroken.summary["linear_iterations"] == 0:
        assert_same_results(resumed, unbroken)
    else:
        cells = unbroken.cells()
        # The pressure's solver has a wider tolerance than diffusion's.
        field, atol = ("c", 1e-6) if "c" in cells else ("void", 1e-4)
        np.testing.assert_allclose(resumed.cells()[field], cells[field], atol=atol)


@pytest.mark.sanitize
def test_later_end_continues_a_finished_run(run):
    run(CASE, {"time.end": 0.2, "output.checkpoint_every": 0.03}, output="case.out")
    assert_same_results(run(CASE, ranks=2, **RESTART), run(CASE))


def test_restart_with_ranks_that_have_no_cell(run):
    small = {"mesh.cells": "2 1", "mesh.shape": "quad"}
    run(CASE, {**small, "time.end": 0.2, "output.checkpoint_every": 1}, output="case.out", ranks=3)
    assert_same_results(run(CASE, small, ranks=4, **RESTART), run(CASE, small))


@pytest.fixture
def checkpointed(run):
    return run(CASE, {"time.end": 0.2, "output.checkpoint_every": 1}, output="case.out").directory


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mesh.refine": 1}, ["another mesh", "216 cells", "864 cells"]),
        ({"mesh.y": "0 2"}, ["another mesh"]),
        ({"model.name": "euler", **EXPLICIT["euler"]}, ["shallow_water", "euler"]),
        ({"time.end": 0.1}, ["0.2", "later end"]),
        ({"gauge.third.x": 3, "gauge.third.y": 0.5}, ["gauges.csv:1", "other columns"]),
    ],
)
def test_restart_refuses_another_case(run, checkpointed, changes, words):
    before = contents(checkpointed)
    refusal = run(CASE, changes, status=2, **RESTART).stderr
    assert all(word in refusal for word in words), refusal
    assert contents(checkpointed) == before


def test_checkpoint_is_never_overwritten_or_invented(run, checkpointed, tmp_path):
    before = contents(checkpointed)
    assert "--restart" in run(CASE, output="case.out", status=2).stderr
    assert contents(checkpointed) == before
    assert "no checkpoint.h5" in run(CASE, output="none", args=["--restart"], status=2).stderr
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("damage", ["cut short", "one bit"])
def test_damaged_checkpoint_is_refused(run, checkpointed, damage):
    path = checkpointed / "checkpoint.h5"
    data = bytearray(path.read_bytes())
    if damage == "cut short":
        del data[len(data) // 2 :]
    else:
        depths = Result(checkpointed, path, 0, "", "").cells()["h"]
        data[data.index(depths.tobytes()) + 800] ^= 1
    path.write_bytes(data)
    refusal = run(CASE, status=2, ranks=2, **RESTART).stderr
    assert refusal.count("not an intact checkpoint") == 1


def test_checkpoint_alone_is_enough(run, checkpointed, tmp_path):
    (tmp_path / "copy").mkdir()
    shutil.copy(checkpointed / "checkpoint.h5", tmp_path / "copy")
    resumed = run(CASE, output="copy", args=["--restart"])
    assert resumed.summary["checksum"] == run(CASE).summary["checksum"]
    assert [t for t, _ in resumed.snapshots] == [0.3, 0.4]


def assert_continues_as_unbroken(run):
    steps = run(ENDLESS, {"time.steps": 0}, **RESTART).summary["steps"]
    further = {"time.steps": steps + 20}
    assert_same_results(run(ENDLESS, further, **RESTART), run(ENDLESS, further))


@pytest.mark.parametrize(
    ("number", "ranks", "target"),
    [
        (signal.SIGTERM, 1, "ressac"),
        (signal.SIGUSR1, 1, "ressac"),
        (signal.SIGINT, 1, "ressac"),
        (signal.SIGTERM, 3, "ressac"),
        (signal.SIGUSR1, 3, "mpirun"),
        (signal.SIGTERM, 2, "mpirun"),
    ],
)
def test_signal_stops_with_a_checkpoint(run, tmp_path, number, ranks, target):
    (tmp_path / "case.ini").write_text(ENDLESS)
    with running(tmp_path, ranks=ranks) as job:
        os.kill(processes(job, target)[-1], number)
        _, errors = job.communicate()
    assert '"stopped"' in (tmp_path / "case.out" / "summary.json").read_text()
    # After SIGTERM, mpirun reports its own end rather than that of its ranks.
    if (number, target) != (signal.SIGTERM, "mpirun"):
        assert job.returncode == 75
        assert errors.count(f"stopped on {number.name}") == 1
    assert_continues_as_unbroken(run)


def test_walltime_stops_with_a_checkpoint(run):
    stopped = run(ENDLESS, {"time.walltime": 0.3}, output="case.out", ranks=2, status=75)
    assert "time.walltime" in stopped.summary["message"]
    assert_continues_as_unbroken(run)


def test_two_runs_cannot_share_a_folder(run, tmp_path):
    (tmp_path / "case.ini").write_text(ENDLESS)
    with running(tmp_path) as job:
        os.kill(processes(job, "ressac")[0], signal.SIGSTOP)
        assert "another run" in run(tmp_path / "case.ini", output="case.out", status=2).stderr


def test_kills_at_random_moments_lose_nothing(run, tmp_path):
    """Checkpoints and snapshots come so often that most kills land in the middle of one."""
    often = {"output.checkpoint_every": 0.03, "output.every": 0.1}
    first = run(ENDLESS, {**often, "time.steps": 1}, output="case.out")
    words = [f"--set={key}={value}" for key, value in often.items()]
    moments = random.Random(7)
    for kill in range(20):
        with running(tmp_path, "--restart", *words, ranks=3 if kill % 4 == 0 else 1):
            time.sleep(moments.uniform(0, 0.12))
        assert all(path.exists() for _, path in first.snapshots)
        assert len(first.cells()["h"]) == 216

    steps = run(ENDLESS, {**often, "time.steps": 0}, **RESTART).summary["steps"]
    further = {"output.every": 0.1, "time.steps": steps + 60}
    assert_same_results(run(ENDLESS, further, ranks=2, **RESTART), run(ENDLESS, further))


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, check=False).returncode != 0:
        pytest.skip("a tmpfs cannot be mounted here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


# Each fills the disk with one kind of file.
FILLERS = {
    "checkpoint.h5": {"output.vtk": "no"},
    "vtu": {"output.every": 0.01},  # a piece, or the index of the pieces
    "solution.vtkhdf": {"output.every": 0.01, "output.format": "vtkhdf"},
    "gauges.csv": {"output.vtk": "no", "output.gauge_every": 1e-5},
}


@pytest.mark.parametrize("victim", FILLERS)
def test_full_disk_keeps_the_checkpoint(run, small_disk, victim):
    folder = {"output": "disk/out", "ranks": 3}
    form = {"output.format": FILLERS[victim].get("output.format", "vtk")}
    first = run(CASE, {"time.end": 0.2, "output.checkpoint_every": 1, **form}, **folder)
    before = (first.directory / "checkpoint.h5").read_bytes()
    room = 60000 if victim == "checkpoint.h5" else 200000  # for the trial checkpoint
    (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - room))

    failed = run(CASE, FILLERS[victim], args=["--restart"], status=4, **folder)
    assert failed.stderr.count("No space left on device") == 1 and victim in failed.stderr
    assert (first.directory / "checkpoint.h5").read_bytes() == before
    assert len(read(failed.directory).snapshot()["h"]) == 216

    (small_disk / "ballast").unlink()
    resumed, unbroken = run(CASE, form, args=["--restart"], **folder), run(CASE, form)
    if victim == "solution.vtkhdf":
        assert list(read(resumed.directory).times) == list(read(unbroken.directory).times)
    else:
        assert_same_results(resumed, unbroken)


def test_file_size_limit_keeps_the_checkpoint(run, checkpointed):
    """The limit lets the tables through, but not the space that a checkpoint reserves."""
    before = (checkpointed / "checkpoint.h5").read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    failed = run(CASE, {"output.vtk": "no"}, status=4, preexec_fn=limit, **RESTART)
    assert "checkpoint.h5: cannot be written" in failed.stderr
    assert failed.summary["status"] == "output_failure"
    assert (checkpointed / "checkpoint.h5").read_bytes() == before


def test_a_stopped_run_that_kept_no_maps_says_so_when_they_are_wanted(cases, ressac, tmp_path):
    words = ["run", cases / "shallow_water" / "dam_break_1d.ini", "--output", "out"]
    endless = ["--set", "output.vtk=no", "--set", "time.end=1e9"]
    with harness.start([harness.RESSAC, *words, *endless], cwd=tmp_path) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)
    steps = json.loads((tmp_path / "out" / "summary.json").read_text())["steps"]
    more = ["--restart", "--set", "time.end=1e9", "--set", f"time.steps={steps + 1}"]
    assert "cover only the time since" in ressac(*words, *more).stderr
