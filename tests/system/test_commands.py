"""The command line, `check`, and the one message that bad input gets."""

import json
import resource
import shutil

import numpy as np
import pytest
from jobs import DAM_BREAK, contents

import harness

GAUGE = {"gauge.g.x": 1, "gauge.g.y": 0.5}
LINE = {"line.l.from": "0 0", "line.l.to": "1 1"}
PERIODIC = {"boundary.left.type": "periodic", "boundary.left.partner": "right"}

# Overrides, and words of the message. These are found once the mesh is split.
BAD_ON_THE_MESH = {
    "missing mesh": ({"mesh.file": "nowhere.msh"}, ["nowhere.msh"]),
    "unknown boundary": ({"boundary.lft.type": "wall"}, ['"lft"', "left, right"]),
    "two conditions": ({"boundary.left.type": "wall", "boundary.1.type": "open"}, ["same edges"]),
    "unknown region": ({"region.lake.h": 1}, ['"lake"']),
    "bad value in a few cells": ({"initial.h": "x > 11 ? -1 : 1"}, ["initial.h", "11."]),
    "bad exact solution": ({"exact.h": "sqrt(11 - x)"}, ["exact.h", "11."]),
    "gauge outside": ({**GAUGE, "gauge.g.x": 12.01}, ["[gauge.g]", "outside"]),
    "partner with a condition": ({**PERIODIC, "boundary.right.type": "wall"}, ["partner"]),
    "refine beyond memory": ({"mesh.refine": 17}, ["mesh.refine", "GB"]),
}
BAD_IN_THE_CASE = {
    "unknown section": ({"ouput.every": 1}, ["ouput", "output"]),
    "unknown key": ({"time.edn": 1}, ["edn", "end"]),
    "no end": ({"time.end": ""}, ["end"]),
    "walltime": ({"time.walltime": "10:99"}, ["10:99", "HH:MM:SS"]),
    "snapshots without end": ({"output.every": 1e-12}, ["at least"]),
    "no mesh": ({"mesh.cells": ""}, ["no mesh"]),
    "fractional cells": ({"mesh.cells": "2.5 3"}, ["2.5", "whole"]),
    "reversed span": ({"mesh.x": "12 0"}, ["12 0"]),
    "cells beyond memory": ({"mesh.cells": "1e7 1e7"}, ["GB"]),
    "refine beyond its limit": ({"mesh.refine": 99}, ["99", "20"]),
    "gauge without y": ({"gauge.g.x": 1}, ["gauge.g", "y"]),
    "line outside": ({**LINE, "line.l.to": "1 2"}, ["[line.l]", "outside"]),
    "no partner": ({"boundary.left.type": "periodic"}, ["partner = NAME"]),
    "own partner": ({**PERIODIC, "boundary.left.partner": "left"}, ["own partner"]),
}
BAD = {**BAD_ON_THE_MESH, **BAD_IN_THE_CASE}


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "case.ini"
    path.write_text(DAM_BREAK)
    return path


@pytest.mark.parametrize("name", BAD)
def test_bad_input_gets_one_message(run, name):
    changes, words = BAD[name]
    alone = run(DAM_BREAK, changes, status=2)
    assert alone.stdout == "" and alone.stderr.count("\n") == 1
    assert all(word in alone.stderr for word in words), alone.stderr
    assert not alone.directory.exists()
    if name in BAD_ON_THE_MESH:
        shared = run(DAM_BREAK, changes, status=2, ranks=3)
        assert shared.stderr == alone.stderr or "GB" in words
        assert shared.stderr.count("\n") == 1


@pytest.mark.sanitize
@pytest.mark.parametrize("ranks", [1, 3])
def test_bad_input_spares_earlier_results(run, ranks):
    folder = run(DAM_BREAK, output="out").directory
    before = contents(folder)
    bare = DAM_BREAK.replace("boundary.default", "boundary.left")
    refusal = run(bare, output="out", ranks=ranks, status=2).stderr
    assert '"bottom" has no condition' in refusal and refusal.count("\n") == 1
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["walk"], "walk is not a command"),
        (["run"], "the file is missing"),
        (["run", "none.ini"], "none.ini"),
        (["run", "channel.geo"], "this is a mesh"),
        (["run", "case.ini", "--ouput", "a"], "--ouput is not an option"),
        (["run", "case.ini", "--output", "--quiet"], "--output needs a value"),
        (["run", "case.ini", "case.ini"], "one argument too many"),
        (["run", "case.ini", "--", "-ksp_view"], "PETSc"),
    ],
)
def test_bad_command_line(ressac, case, words, message):
    assert ressac(*words, status=2).stderr.count(message) == 1


def test_output_that_cannot_be_written(ressac, case):
    failure = ressac("run", case, "--output", "case.ini/out", ranks=2, status=4).stderr
    assert failure.count("case.ini/out: cannot be written") == 1


def test_memory_limit_of_a_process_counts(run):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    assert "GB" in run(DAM_BREAK, {"mesh.refine": 9}, status=2, preexec_fn=limit).stderr


def test_key_without_effect_gets_a_notice(run):
    notices = run(DAM_BREAK, {"output.gauge_every": 0.1}, ranks=2).stderr
    assert notices.startswith("notice: ") and notices.count("\n") == 1 and "gauge_every" in notices


def test_help_and_version_start_no_mpi(ressac):
    no_mpi = {"OMPI_MCA_pml": "none_such"}
    assert ressac("--version", env=no_mpi).stdout.startswith("ressac 0.")
    listing = ressac("--help", env=no_mpi).stdout
    assert all(f"  {name} " in listing for name in ("run", "check", "scale", "plot"))
    assert "--restart" in ressac("run", "--help", env=no_mpi).stdout


def test_check_describes_a_case_and_writes_nothing(ressac, case, tmp_path):
    report = json.loads(ressac("check", case, "--json", "--set", "mesh.refine=1", ranks=2).stdout)
    assert (report["model"], report["cells"], report["end"]) == ("shallow_water", 864, 0.4)
    assert report["mesh"]["cells"] == 216 and "h" in report["variables"]
    assert "valid" in ressac("check", case).stdout
    ressac("check", case, "--set", "initial.h=-1", status=2)
    assert list(tmp_path.iterdir()) == [case]


def test_check_describes_a_mesh_once(ressac, channel):
    report = json.loads(ressac("check", channel(2892), "--json", ranks=2).stdout)
    assert (report["cells"], report["area"]) == (2892, pytest.approx(12))


def test_periodic_partner_may_have_its_own_section(run):
    flow = {**PERIODIC, "initial.u": 1, "initial.h": 1}
    mutual = {"boundary.right.type": "periodic", "boundary.right.partner": "left"}
    for changes in (flow, {**flow, **mutual}):
        assert run(DAM_BREAK, changes).cells()["velocity"][:, 0] == pytest.approx(1)


def test_regions_override_the_initial_state(run, channel):
    regions = {"mesh.file": channel(2892), "time.end": 0, "region.upstream.h": "7 + y"}
    cells = run(DAM_BREAK, regions, ranks=2).cells()
    assert cells["h"] == pytest.approx(np.where(cells["x"] < 6, 7 + cells["y"], 2))
    refusal = run(DAM_BREAK, {**regions, "initial.h": ""}, ranks=2, status=2).stderr
    assert "[initial] needs h" in refusal


@pytest.mark.parametrize(
    ("size", "rank"), [("PMI_SIZE", "PMI_RANK"), ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID")]
)
def test_wrong_launcher_is_detected(run, size, rank):
    first = run(DAM_BREAK, env={size: "4", rank: "0"}, status=2)
    assert "4 copies" in first.stderr and not first.directory.exists()
    assert run(DAM_BREAK, env={size: "4", rank: "3"}, status=2).stderr == ""


def test_one_rank_inside_an_allocation_is_no_wrong_launch(run):
    assert run(DAM_BREAK, env={"SLURM_NTASKS": "4"}).summary["ranks"] == 1


def test_scripts_are_found_beside_an_installed_program(tmp_path):
    program = tmp_path / "bin" / "ressac"
    program.parent.mkdir()
    shutil.copy(harness.RESSAC, program)
    assert "make install" in harness.execute([program, "plot"], status=2).stderr

    package = tmp_path / "share/ressac/scripts/ressac"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "__main__.py").write_text(
        "import os, sys; print(sys.argv[1:], os.environ['RESSAC']); sys.exit(3)"
    )
    done = harness.execute([program, "scale", "a b", "--help"], status=3)
    assert done.stdout == f"['scale', 'a b', '--help'] {program}\n"
    missing = harness.execute([program, "plot"], env={"RESSAC_PYTHON": "nopython"}, status=2)
    assert "nopython" in missing.stderr
