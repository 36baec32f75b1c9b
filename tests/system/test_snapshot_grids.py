"""The grid of a snapshot: one order of cells and points, and no seam, whoever owns the cells.

VTK's temporal filters pair two snapshots by index, and its averages see only shared points.
"""

import shutil

import numpy as np
import pytest
from jobs import DAM_BREAK, contents
from test_local_steps import FLOOD, GRADED

from ressac import read

import harness
from results import read_grid

CASE = DAM_BREAK + "[output]\nevery = 0.2\n"
HDF = {"output.format": "vtkhdf"}
PACKED = {"output.compress": "yes"}
APART = {"output.merge": "no"}
RESTART = {"output": "case.out", "args": ["--restart"]}
GRID = ["Points", "connectivity", "offsets", "cell_id"]

# Written by 0.2.0 on two ranks. `killed` was killed amid its second snapshot, and 0.2.0 itself
# cannot continue it.
RELEASED = harness.ROOT / "tests" / "released" / "0.2.0" / "series"


def listings(result, names):
    """The bytes of these arrays in each snapshot, in the order of its file."""
    results = read(result.directory)
    files = [results.snapshot(index).file for index in range(len(results.times))]
    return [tuple(file.read(name).tobytes() for name in names) for file in files]


def assert_seamless(result):
    results = read(result.directory)
    for index in range(len(results.times)):
        fields = results.snapshot(index)
        places = np.unique(fields.corners.reshape(-1, 2), axis=0)
        assert len(fields.file.read("Points")) == len(places)
        assert fields["area"].min() > 0


@harness.cross(options=[{}, HDF, PACKED, HDF | PACKED], ranks=[(3, 2), (1, 7)])
def test_local_steps_and_a_restart_keep_one_order(run, gmsh, options, ranks):
    options = options | {"mesh.file": gmsh(GRADED), "output.every": 0.25}
    options |= {"time.end": 1, "output.checkpoint_every": 10}
    run(FLOOD, options | {"time.end": 0.5}, output="case.out", ranks=ranks[0])
    resumed, alone = run(FLOOD, options, ranks=ranks[1], **RESTART), run(FLOOD, options)
    assert len(set(listings(resumed, GRID))) == 1 and "ParaView" not in resumed.stderr
    assert listings(resumed, [*GRID, "h"]) == listings(alone, [*GRID, "h"])
    assert_seamless(resumed)


MESHES = {
    "adaptive": {"adapt.levels": 2},
    "periodic": {"boundary.left.type": "periodic", "boundary.left.partner": "right"},
    "row": {"mesh.cells": 50, "mesh.shape": ""},
    "fewer cells than ranks": {"mesh.cells": "2 1", "mesh.shape": "quad"},
    # Several batches and compressed blocks on each rank.
    "fine": {"mesh.refine": 5, "time.steps": 1},
}


@harness.cross(mesh=list(MESHES), options=[PACKED, {}, HDF, HDF | PACKED], ranks=[3, 7])
def test_the_arrays_have_the_same_bytes_on_any_rank_count(run, mesh, options, ranks):
    alone, shared = (run(CASE, MESHES[mesh] | options, ranks=count) for count in (1, ranks))
    assert listings(shared, [*GRID, "velocity"]) == listings(alone, [*GRID, "velocity"])
    assert_seamless(shared)


@harness.cross(options=[{}, PACKED, HDF])
def test_unmerged_pieces_share_out_the_same_list_of_cells(run, options):
    merged, apart = run(CASE, options), run(CASE, options | APART, ranks=3)
    assert listings(apart, ["cell_id", "h"]) == listings(merged, ["cell_id", "h"])
    one, other = (read(result.directory).snapshot() for result in (merged, apart))
    np.testing.assert_array_equal(other.corners, one.corners)
    assert 1 < len(other.file.read("Points")) / len(one.file.read("Points")) < 1.2


def test_a_piece_names_its_colours_and_ends_a_read_inside_the_tag_of_its_data(run):
    """ParaView 5.11 needs the second: `make test-paraview` tries the program itself."""
    result = run(CASE, {"output.fields": "surface h"})
    assert read_grid(result.snapshots[0][1]).GetCellData().GetScalars().GetName() == "surface"
    piece = (result.directory / "solution_0000" / "rank_0000.vtu").read_bytes()
    assert piece.index(b"<AppendedData") % 4096 == 4096 - 18


@pytest.mark.verify
@pytest.mark.parametrize("options", [{}, PACKED, HDF, APART])
def test_a_run_starts_from_a_snapshot_of_several_hundred_thousand_cells(run, options):
    """Each rank reads runs of 65,536 cells."""
    fine = {"mesh.refine": 5, "initial.h": "1 + x * y", "time.end": 0}
    first = run(CASE, fine | options, ranks=2)
    second = run(CASE, fine | {"initial.h": 1, "initial.from": first.directory}, ranks=3)
    expected = read(first.directory).snapshot()["h"]
    np.testing.assert_allclose(read(second.directory).snapshot()["h"], expected, rtol=1e-12)


def test_released_pieces_are_read_and_continued_with_a_notice(run, tmp_path):
    folder = shutil.copytree(RELEASED / "pieces", tmp_path / "case.out")
    case, old = RELEASED / "pieces" / "case.ini", read(RELEASED / "pieces").snapshot()
    started = run(case, {"initial.from": folder, "time.end": 0})
    np.testing.assert_allclose(started.cells()["h"], old["h"], rtol=1e-12)

    resumed = run(case, {"time.end": 4}, **RESTART)
    assert "the snapshots until t = 2 list their cells or points in another order" in resumed.stderr
    np.testing.assert_array_equal(resumed.cells(1)["h"], old["h"])
    assert list(read(folder).times) == [0, 2, 4]


def test_a_released_vtkhdf_series_that_a_kill_damaged_is_continued(run, tmp_path):
    folder = shutil.copytree(RELEASED / "killed", tmp_path / "case.out")
    case, first = RELEASED / "killed" / "case.ini", read(RELEASED / "killed").snapshot(0)
    run(case, {"time.end": 4}, **RESTART)
    resumed = run(case, ranks=3, **RESTART)
    assert "keeps its mesh in 2 parts" in resumed.stderr
    assert not any(path.suffix == ".part" for path in contents(folder))

    found, expected = read(folder), read(run(case).directory)
    assert list(found.times) == [0, 2, 4, 6, 8, 10]
    np.testing.assert_array_equal(found.snapshot(0).corners, first.corners)
    for index in range(6):
        np.testing.assert_allclose(found.snapshot(index)["h"], expected.snapshot(index)["h"])


@pytest.mark.verify
@pytest.mark.parametrize("options", [APART, APART | PACKED, APART | HDF])
def test_a_run_starts_from_a_snapshot_with_empty_pieces(run, options):
    two_cells = MESHES["fewer cells than ranks"]
    first = run(CASE, two_cells | options, ranks=3)
    second = run(CASE, two_cells | {"initial.from": first.directory, "time.end": 0})
    assert second.cells()["h"] == pytest.approx(read(first.directory).snapshot()["h"])
