"""Choice of fields, single precision, compression and VTKHDF, against the default output.

Debian's VTK is too old for a VTKHDF series: `make test-cluster` reads one with a later VTK.
"""

import numpy as np
import pytest
from jobs import DAM_BREAK, contents

from ressac import read

CASE = DAM_BREAK + "[output]\nevery = 0.1\n[exact]\nh = 4 + x * t\n"
HDF = {"output.format": "vtkhdf"}
PACKED = {"output.compress": "yes"}
LEAN = {"output.fields": "v, h exact_h velocity", "output.precision": "single"}
PAUSE = {"time.steps": 23, "output.checkpoint_every": 1000}
RESTART = {"output": "case.out", "args": ["--restart"]}


def assert_same_snapshots(found, expected, kind=np.float64):
    found, expected = read(found.directory), read(expected.directory)
    np.testing.assert_array_equal(found.times, expected.times)
    for index in range(len(found.times)):
        one, other = found.snapshot(index), expected.snapshot(index)
        np.testing.assert_array_equal(one.corners, other.corners)
        for name in one.keys() - {"rank", "cell_id", "x", "y", "area"}:
            assert one[name].dtype == kind
            np.testing.assert_array_equal(one[name], other[name].astype(kind), err_msg=name)


@pytest.mark.sanitize
@pytest.mark.parametrize("options", [PACKED, HDF, HDF | PACKED], ids=["packed", "hdf", "both"])
def test_formats_hold_the_same_values(run, options):
    plain, lean = run(CASE), run(CASE, options | LEAN, ranks=2)
    assert_same_snapshots(run(CASE, options), plain)
    assert_same_snapshots(lean, plain, np.float32)
    names = read(lean.directory).snapshot().keys() - {"rank", "cell_id", "x", "y", "area"}
    assert names == {"v", "h", "exact_h", "velocity", "u"}


def test_vtk_reads_compressed_pieces(run):
    """With 6,144 cells, some arrays end on a block's boundary and others do not."""
    size = {"mesh.cells": "96 32", "time.steps": 2}
    plain, packed = run(CASE, size), run(CASE, size | PACKED)
    for name, values in plain.cells().items():
        np.testing.assert_array_equal(packed.cells()[name], values, err_msg=name)
    assert bytes_of(packed) < bytes_of(plain) / 3
    assert run(CASE, LEAN | size).cells()["h"].dtype == np.float32


def bytes_of(result):
    return sum(
        len(data) for path, data in contents(result.directory).items() if "solution" in str(path)
    )


@pytest.mark.parametrize("shape", ["quad", "triangle"])
def test_twenty_lean_snapshots_take_eight_bytes_a_cell(run, shape):
    size = {"mesh.cells": "120 20", "mesh.shape": shape, "time.end": 0.019, "output.every": 0.001}
    done = run(CASE, {**HDF, **LEAN, **size, "output.fields": "h"})
    assert len(read(done.directory).times) == 20
    assert bytes_of(done) <= 8 * 20 * done.summary["cells"]


@pytest.mark.parametrize(
    ("options", "ranks"),
    [
        (HDF, (3, 2)),
        (HDF | PACKED, (1, 2)),
        pytest.param(
            HDF | {"mesh.cells": "2 1", "mesh.shape": "quad", "time.dt": 0.01},
            (3, 4),
            marks=pytest.mark.verify,
        ),
        pytest.param(
            HDF | {"mesh.cells": "400", "mesh.shape": ""}, (2, 3), marks=pytest.mark.verify
        ),
        # Several chunks, on several ranks.
        pytest.param(
            HDF | PACKED | {"mesh.cells": "701 301", "time.steps": 25},
            (2, 3),
            marks=pytest.mark.verify,
        ),
    ],
)
def test_a_restart_continues_the_file_on_other_ranks(run, options, ranks):
    run(CASE, options | PAUSE, output="case.out", ranks=ranks[0])
    resumed = run(CASE, options, ranks=ranks[1], **RESTART)
    assert_same_snapshots(resumed, run(CASE, options | {"output.format": "vtk"}))


def test_a_restart_refuses_another_layout(run):
    folder = run(CASE, HDF | PAUSE, output="case.out").directory
    before = contents(folder)
    for changes in (LEAN, PACKED, {"output.format": "vtk"}):
        assert "move this file away" in run(CASE, HDF | changes, status=2, **RESTART).stderr
    assert contents(folder) == before
    (folder / "solution.vtkhdf").write_bytes(before[folder / "solution.vtkhdf"][:20000])
    assert "damaged" in run(CASE, HDF, status=2, **RESTART).stderr
    (folder / "solution.vtkhdf").unlink()
    assert list(read(run(CASE, HDF | LEAN, **RESTART).directory).times) == [0.3, 0.4]


def test_a_new_run_removes_the_other_format(run):
    for options, gone in [(HDF, "solution.pvd"), ({}, "solution.vtkhdf"), (HDF, "solution_0000")]:
        assert not (run(CASE, options, output="case.out").directory / gone).exists()


def test_unknown_fields_are_refused(run):
    refusal = run(CASE, {"output.fields": "h, velocty"}, status=2).stderr
    assert "--set output.fields" in refusal and "did you mean 'velocity'?" in refusal
    assert "no field" in run(CASE, {"output.fields": ","}, status=2).stderr


def test_plot_and_export_read_a_lean_file(run, ressac):
    folder = run(CASE, {**HDF, **PACKED, **LEAN, "output.fields": "h"}).directory
    ressac("plot", folder, "--only", "map")
    ressac("export", folder, "--fields", "h", "--pixel", 0.5)
    assert list(folder.glob("*h*.png")) and (folder / "h.tif").exists()
