"""What a run writes: snapshots, gauges, lines and the summary."""

import json
import os
import pty

import numpy as np
import pytest
from jobs import DAM_BREAK, assert_same_results

import harness
from results import read_columns, read_grid

PROBES = """
[exact]
h = 6 - x * t

[gauge.inside]
x = 6.3
y = 0.4

[gauge.on a corner]
x = 6
y = 1/3

[line.axis]
from = 0 0.45
to = 12 0.45
points = 301

[output]
every = 0.1
"""
CASE = DAM_BREAK + PROBES
QUADS = {"mesh.shape": "quad"}


def quad_at(x, y):
    """The id of the quad of DAM_BREAK's grid that holds a point; on an edge, the lower one."""
    column, row = (np.maximum(np.ceil(np.multiply(3, v) - 1e-9) - 1, 0) for v in (x, y))
    return (36 * row + column).astype(int)


@pytest.mark.sanitize
def test_every_file_is_the_same_on_any_rank_count(run):
    assert_same_results(run(CASE), run(CASE, ranks=3))


def test_vtk_holds_the_mesh_the_state_and_the_time(run):
    fields = {"initial.h": "2 + x", "initial.u": "y", "initial.v": "-x", "time.end": 0.3}
    result = run(CASE, fields, ranks=3)
    assert [time for time, _ in result.snapshots] == [0, 0.1, 0.2, 0.3]
    for time, path in result.snapshots:
        assert read_grid(path).GetFieldData().GetArray("TimeValue").GetValue(0) == time

    first, last = result.cells(0), result.cells()
    x, y = first["x"], first["y"]
    assert list(first["cell_id"]) == list(range(216))
    assert set(first["rank"]) == {0, 1, 2}
    assert first["area"] == pytest.approx(12 / 216)
    assert first["h"] == pytest.approx(2 + x)
    assert first["velocity"] == pytest.approx(np.column_stack([y, -x, 0 * x]))
    assert last["exact_h"] == pytest.approx(6 - 0.3 * x)


def test_vtk_with_empty_ranks(run):
    cells = run(DAM_BREAK, {"mesh.cells": "2", "mesh.shape": ""}, ranks=4).cells(0)
    assert list(cells["h"]) == [6, 2]


def test_vtk_arrays_longer_than_a_buffer(run):
    cells = run(DAM_BREAK, {"mesh.refine": 4, "time.end": 0, "initial.h": "1 + x * y"}).cells()
    assert len(cells["h"]) == 216 * 4**4
    np.testing.assert_allclose(cells["h"], 1 + cells["x"] * cells["y"], rtol=1e-12)


def test_summary_agrees_with_the_snapshots(run):
    result = run(CASE, {"boundary.right.type": "open", "time.end": 1.5}, ranks=2)
    summary, cells = result.summary, result.cells()
    assert (summary["format"], summary["status"], summary["time"]) == (1, "done", 1.5)
    assert (summary["model"], summary["cells"], summary["ranks"]) == ("shallow_water", 216, 2)
    assert summary["units"]["h"] == "m" and summary["linear_iterations"] == 0

    error = np.abs(cells["h"] - (6 - 1.5 * cells["x"]))
    norms = {"l1": error.mean(), "l2": np.sqrt((error**2).mean()), "linf": error.max()}
    assert summary["errors"] == {"h": pytest.approx(norms)}

    account = next(iter(summary["balance"].values()))
    volume = (cells["h"] * cells["area"]).sum()
    assert volume < 47
    expected = {"initial": 48, "final": volume, "boundary_inflow": volume - 48}
    assert account == pytest.approx({**expected, "sources": 0, "residual": 0}, abs=1e-11)

    seconds, partition = summary["seconds"], summary["partition"]
    assert seconds["compute"] + seconds["halo"] + seconds["reduction"] == pytest.approx(
        seconds["loop"]
    )
    assert 0 < seconds["loop"] + seconds["output"] < seconds["total"]
    owned = np.bincount(cells["rank"])
    assert partition["cells"] == {"min": owned.min(), "mean": 108, "max": owned.max()}
    assert partition["peers"]["max"] == 1 and partition["edge_cut"] >= 3
    assert summary["peak_rss_bytes"] >= summary["mean_rss_bytes"] > 1e6


def test_gauges_and_lines_read_their_cells(run):
    result = run(CASE, {**QUADS, "initial.h": "2 + x / 6 + y"}, ranks=3)
    gauges, line = result.gauges, read_columns(result.directory / "line_axis.csv")
    assert len(gauges["time"]) == result.summary["steps"] + 1
    assert "inside.max_speed" not in gauges and "inside.u" in gauges
    for snapshot, (time, _) in enumerate(result.snapshots):
        h = result.cells(snapshot)["h"]
        (row,) = np.flatnonzero(gauges["time"] == time)
        assert gauges["inside.h"][row] == h[quad_at(6.3, 0.4)]
        assert gauges["on a corner.h"][row] == h[quad_at(6, 1 / 3)]
        rows = line["time"] == time
        assert line["distance"][rows] == pytest.approx(np.linspace(0, 12, 301))
        assert list(line["h"][rows]) == list(h[quad_at(line["x"][rows], line["y"][rows])])


def test_gauge_every_interpolates_without_changing_a_step(run):
    steps, regular = run(CASE), run(CASE, {"output.gauge_every": 0.0005}, ranks=2)
    assert regular.summary["checksum"] == steps.summary["checksum"]
    times = regular.gauges["time"]
    assert list(times) == [k / 2000 for k in range(801)]
    for name, values in steps.gauges.items():
        expected = np.interp(times, steps.gauges["time"], values)
        np.testing.assert_allclose(regular.gauges[name], expected, rtol=1e-12, atol=1e-12)


def test_points_on_a_1d_grid_need_no_y(run):
    changes = {"mesh.cells": 12, "mesh.shape": "", "mesh.y": "", "initial.h": "1 + x"}
    probes = {"gauge.g.x": 3.2, "line.l.from": 0.5, "line.l.to": 11.5, "line.l.points": 12}
    result = run(DAM_BREAK, {**changes, **probes, "time.end": 0}, ranks=2)
    assert result.gauges["g.h"] == pytest.approx([4.5])
    assert read_columns(result.directory / "line_l.csv")["h"] == pytest.approx(np.arange(12) + 1.5)


def test_line_skips_a_hole(run, gmsh):
    ring = gmsh("""SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 12, 1};
        Rectangle(2) = {3.5, 0.25, 0, 2, 0.5};
        BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}""")
    result = run(CASE, {"mesh.file": ring, "line.axis.points": 13, "time.end": 0})
    assert "2 points of [line.axis]" in result.stderr
    x = read_columns(result.directory / "line_axis.csv")["x"]
    assert list(x) == [0, 1, 2, 3, 6, 7, 8, 9, 10, 11, 12]


def test_names_stay_text(run, tmp_path):
    names = ['a,"b" <&>', "=1+1", "Fréjus"]
    gauges = "".join(f"[gauge.{name}]\nx = 1\ny = 0.5\n" for name in names)
    line = "[line.../../up $(x)]\nfrom = 0 0\nto = 1 1\n"
    result = run(DAM_BREAK + gauges + line, output='out "<&>" é')
    assert {'a,"b" <&>.h', "'=1+1.h", "Fréjus.h"} <= result.gauges.keys()
    assert [path.parent for path in tmp_path.rglob("line_*")] == [result.directory]
    assert len(result.cells()["h"]) == 216

    latin = os.fsdecode(b"caf\xe9")
    stopped = run(DAM_BREAK, {"time.walltime": 1e-6}, output=latin, status=75)
    assert "café" in stopped.summary["message"]


def test_earlier_results_do_not_linger(run):
    folder = run(CASE, output="out", ranks=3).directory
    (folder / "line_mine.csv").write_text("x,y\n")
    run(DAM_BREAK, output="out")
    assert sorted(str(path.relative_to(folder)) for path in folder.rglob("*.*")) == [
        "case.ini",
        "line_mine.csv",
        "solution.pvd",
        "solution_0000.pvtu",
        "solution_0000/rank_0000.vtu",
        "solution_0001.pvtu",
        "solution_0001/rank_0000.vtu",
        "summary.json",
    ]
    run(DAM_BREAK, {"output.vtk": "no"}, output="out")
    assert not list(folder.glob("solution*"))


def test_written_case_repeats_the_run(run, ressac, tmp_path):
    first = run(CASE, {"model.gravity": 3, "scheme.order": 2})
    written = first.directory / "case.ini"
    text = written.read_text()
    assert "cfl = 0.9" in text
    ressac("run", written, "--quiet")
    summary = json.loads((tmp_path / "case.out" / "summary.json").read_text())
    assert summary["checksum"] == first.summary["checksum"]

    ressac("run", written, "--output", first.directory, "--set", "time.end=0.1")
    assert written.read_text() == text


def test_steady_model_writes_one_snapshot_after_its_solve(run):
    darcy = {"model.name": "darcy", "model.conductivity": 1, "initial.h": "", "exact.h": ""}
    ends = {"boundary.default.type": "dirichlet", "boundary.default.value": "x"}
    result = run(CASE, {**QUADS, **darcy, **ends}, ranks=2)
    assert len(result.snapshots) == 1
    assert result.cells()["head"] == pytest.approx(result.cells()["x"], abs=1e-6)
    assert result.gauges["inside.head"] == pytest.approx([18.5 / 3])
    assert "end" in result.stderr and result.summary["linear_iterations"] > 0


@pytest.mark.parametrize(
    ("rain", "status", "name"), [("1e300", 3, "numerical_failure"), ("0 / 0", 2, "bad_input")]
)
def test_failure_leaves_the_last_good_state(run, rain, status, name):
    late = {"model.rain": f"t > 0.25 && x < 1 ? {rain} : 0"}
    result = run(CASE, late, ranks=3, status=status)
    summary = result.summary
    assert summary["status"] == name and 0.2 < summary["time"] < 0.3
    assert result.stderr.count(summary["message"]) == 1
    assert result.snapshots[-1][0] == summary["time"] == result.gauges["time"][-1]
    assert np.isfinite(result.cells()["h"]).all()


def test_progress_is_redrawn_on_a_terminal_alone(run, tmp_path):
    slow = {"time.end": "", "time.steps": "1e9", "time.walltime": 2.6, "output.vtk": "no"}
    log = run(DAM_BREAK, slow, status=75).stdout
    assert " left\n" in log and "\r" not in log and "\033" not in log
    assert run(DAM_BREAK, args=["--quiet"]).stdout == ""

    screen, terminal = pty.openpty()
    words = [f"--set={key}={value}" for key, value in {**slow, "time.walltime": 1.2}.items()]
    redirect = ["sh", "-c", f'exec "$@" > {os.ttyname(terminal)}', "sh"]
    harness.execute([*redirect, harness.RESSAC, "run", "case.ini", *words], cwd=tmp_path, status=75)
    assert " left\r\033[K" in os.read(screen, 4096).decode()
    os.close(terminal)
    os.close(screen)


def test_the_log_of_a_parallel_run_has_plain_lines(run):
    """Open MPI gives each rank a terminal, wherever its own output goes."""
    slow = {"time.end": "", "time.steps": "1e9", "time.walltime": 1.2, "output.vtk": "no"}
    assert "\033" not in run(DAM_BREAK, slow, ranks=2, status=75).stdout
