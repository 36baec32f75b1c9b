"""The Python package: `ressac.read`, against VTK's own reader and the solver's sums."""

import re
import sys

import numpy as np
import pytest

import ressac as package

import harness
from flood_case import CASE, GEO
from results import read_cells


def test_a_run_reads_in_order_of_cell_id(run, gmsh):
    result = run(CASE, {"mesh.file": gmsh(GEO)}, ranks=3)
    (result.directory / "integrals.csv").write_text("time,volume\n0,5\n1,6\n2,")
    found = package.read(result.directory)
    assert (found.kind, found.summary, list(found.times)) == ("run", result.summary, [0, 0.1, 0.2])
    assert (found.gauges["pier.h"] == result.gauges["pier.h"]).all()
    assert list(found.integrals["volume"]) == [5, 6]
    assert found.lines["axis"]["distance"].max() == 38
    assert found.snapshot(time=0.12).time == 0.1

    last, cells = found.snapshot(-1), read_cells(result.snapshots[-1][1])
    assert (last["h"] == cells["h"]).all() and (last["v"] == cells["velocity"][:, 1]).all()
    assert (last["cell_id"] == np.arange(result.summary["cells"])).all()
    for name in ("x", "y", "area"):
        assert last[name] == pytest.approx(cells[name], rel=1e-13)
    volume = result.summary["balance"]["volume"]["final"]
    assert last["h"] @ last["area"] == pytest.approx(volume, rel=1e-13)
    assert (last.corners[:, :, 0].min(axis=1) < last["x"]).all()
    with pytest.raises(KeyError, match=r"the fields are .*h, "):
        last["depth"]
    with pytest.raises(package.Fault, match="holds no results"):
        package.read(result.directory.parent)


def test_a_study_gives_its_table_and_its_runs(ressac, cases, tmp_path):
    case = cases / "shallow_water" / "dam_break_1d.ini"
    options = ["--levels", 2, "--fluxes", "roe,hll", "--set", "mesh.cells=20", "--output", "s"]
    ressac("converge", case, *options)
    study = package.read(tmp_path / "s")
    assert study.kind == "convergence" and list(study.table["flux"]) == ["roe"] * 2 + ["hll"] * 2
    errors = []
    for member in study.runs.values():
        cells = member.snapshot()
        errors.append(np.average(abs(cells["h"] - cells["exact_h"]), weights=cells["area"]))
    assert errors == pytest.approx(study.table["h.l1"])


@pytest.mark.verify
def test_the_manual_s_example_runs(run, cases, tmp_path):
    run(cases / "shallow_water" / "dam_break.ini", {"time.end": 0.01}, output="dam_break.out")
    page = (harness.ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    env = harness.PYTHON_ENVIRONMENT
    done = harness.execute([sys.executable, "-c", example], cwd=tmp_path, env=env)
    assert [float(word) for word in done.stdout.split()] == pytest.approx([0.01, 48, 2])
