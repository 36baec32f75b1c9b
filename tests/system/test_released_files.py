"""Files that released versions wrote still open whole.

tests/released/VERSION holds that version's output: in runs/, each kind of state stopped after four
steps; in studies/, the reports of `converge`, `scale` and `sweep`. The files are untouched, except
that the summaries lack their provenance and that a path to an input file is relative.
"""

import json
import shutil

import numpy as np
import pytest

from ressac import read

import harness
from results import read_columns

RELEASED = harness.ROOT / "tests" / "released"
RESTART = {"output": "old.out", "args": ["--restart"]}
FURTHER = {"time.steps": 100}


def each(pattern):
    folders = sorted(RELEASED.glob(pattern))
    return pytest.mark.parametrize(
        "folder", folders, ids=lambda folder: f"{folder.parents[1].name}/{folder.name}"
    )


@each("*/runs/*")
def test_a_released_checkpoint_restarts(run, tmp_path, folder):
    stored = json.loads((folder / "summary.json").read_text())
    shutil.copytree(folder, tmp_path / "old.out")
    case = folder / "case.ini"

    opened = run(case, **RESTART).summary
    for key in ["checksum", "steps", "time", "balance"]:
        assert opened[key] == stored[key], key

    resumed, unbroken = run(case, FURTHER, **RESTART), run(case, FURTHER)
    assert resumed.summary["restarted_from"]["steps"] == 4 < resumed.summary["steps"]
    assert stored.keys() <= resumed.summary.keys()
    for account in resumed.summary["balance"].values():
        assert abs(account["residual"]) < 1e-7 * (1 + abs(account["initial"]))

    for table in sorted({"gauges.csv", "integrals.csv"} & {f.name for f in folder.iterdir()}):
        continued = resumed.directory / table
        assert continued.read_text().startswith((folder / table).read_text())
        # The scheme may have been corrected since, so the first four steps may differ a little.
        columns = read_columns(continued)
        for name, values in read_columns(unbroken.directory / table).items():
            size = np.abs(values).max()
            assert columns[name][-1] == pytest.approx(values[-1], abs=0.05 * size + 0.01), name


def test_released_integrals_go_on_counting(run, tmp_path):
    folder = RELEASED / "0.2.0" / "runs" / "shallow_water"
    shutil.copytree(folder, tmp_path / "old.out")
    rows = read(run(folder / "case.ini", FURTHER, ranks=2, **RESTART).directory).integrals
    gained = rows["volume.sources"] + rows["right.volume_total"] + rows["default.volume_total"]
    assert rows["volume"] - rows["volume"][0] == pytest.approx(gained, abs=1e-12)
    crossed = np.cumsum(np.diff(rows["time"]) * rows["cut.volume_rate"][1:])
    assert rows["cut.volume_total"][1:] == pytest.approx(crossed, abs=1e-12)


@pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.verify)])
def test_a_released_vtkhdf_series_is_read_and_continued(run, tmp_path, ranks):
    folder = RELEASED / "0.2.0" / "runs" / "vtkhdf"
    shutil.copytree(folder, tmp_path / "old.out")
    old = read(folder)
    assert list(old.times) == [0, 0.1, 0.2]

    new = read(run(folder / "case.ini", FURTHER, ranks=ranks, **RESTART).directory)
    assert new.times == pytest.approx(np.linspace(0, 1, 11))
    for index in range(3):
        for name in ["h", "velocity"]:
            np.testing.assert_array_equal(new.snapshot(index)[name], old.snapshot(index)[name])
    for results in (old, new):
        last = results.snapshot()
        volume = results.summary["balance"]["volume"]["final"]
        assert last["h"] @ last["area"] == pytest.approx(volume, rel=1e-12)


def test_a_released_sweep_is_read_collected_and_extended(ressac, tmp_path):
    folder = RELEASED / "0.2.0" / "studies" / "sweep"
    shutil.copytree(folder, tmp_path / "study")
    old = read(folder)
    assert list(old.runs) == ["manning=0.02", "manning=0.04"]
    peaks = [member.integrals["cut.volume_rate"].max() for member in old.runs.values()]
    assert old.table["cut.volume_rate.max"] == pytest.approx(peaks)

    # Drawing takes longer than all the rest, and has its own test.
    (tmp_path / "numpy.py").write_text("raise ImportError(name='numpy')\n")
    undrawn = {"env": {"PYTHONPATH": str(tmp_path)}}
    ressac("sweep", "--collect", "study", **undrawn)
    assert read(tmp_path / "study").table["cut.volume_rate.max"] == pytest.approx(peaks)

    longer = ["--vary", "model.manning=0.02,0.04,0.06", "--output", "study"]
    ressac("sweep", folder / "case.ini", *longer, **undrawn)
    extended = read(tmp_path / "study").table["cut.volume_rate.max"]
    assert len(extended) == 3 and extended[:2] == pytest.approx(peaks, rel=0.05)


@each("*/studies/*")
def test_a_released_study_is_plotted(ressac, tmp_path, folder):
    shutil.copytree(folder, tmp_path / "study")
    ressac("plot", "study")
    assert (tmp_path / "study" / f"{folder.name}.png").stat().st_size > 10_000


def test_a_released_run_on_cell_elevations_continues_on_those_of_the_nodes(run, tmp_path):
    folder = RELEASED / "0.2.0" / "migrated" / "cell_elevations"
    shutil.copytree(folder, tmp_path / "old.out")
    case, restart = folder / "case.ini", {"output": "old.out", "args": ["--restart"]}
    assert "set mesh.elevation = nodes" in run(case, status=2, **restart).stderr
    stored = json.loads((folder / "summary.json").read_text())
    opened = run(case, {"mesh.elevation": "nodes"}, **restart).summary
    assert (opened["checksum"], opened["steps"]) == (stored["checksum"], stored["steps"])
