"""Each format in ParaView itself. `make test-paraview` installs it, and names it in PVPYTHON.

The pictures are kept beside the executable, in paraview/pictures.
"""

import os
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from test_local_steps import FLOOD, GRADED

from ressac import read

import harness

PROGRAMS = os.environ.get("PVPYTHON", "pvpython").split()
PICTURES = harness.RESSAC.parent / "paraview" / "pictures"
# ParaView connects several times, and fails if it meets the server resetting itself in between.
SCREEN = ["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24 -noreset"]
FORMATS = {
    "vtk": {},
    "vtk-lean": {"output.compress": "yes", "output.precision": "single"},
    "vtkhdf": {"output.format": "vtkhdf"},
    "vtkhdf-packed": {"output.format": "vtkhdf", "output.compress": "yes"},
}
SCHEMES = {"local": {}, "adaptive": {"adapt.levels": 2}}


@pytest.fixture(scope="module", params=PROGRAMS, ids=range(len(PROGRAMS)))
def pvpython(request):
    """The program, and its version."""
    if not shutil.which(request.param) or not shutil.which("xvfb-run"):
        pytest.skip("it needs pvpython and xvfb-run")
    text = harness.execute([request.param, "--version"]).stdout
    return request.param, tuple(map(int, re.search(r"(\d+)\.(\d+)", text).groups()))


def mean_at_points(fields, name):
    """Each point, in order of x and y, with the mean of the cells around it."""
    corners = fields.corners
    is_own = np.ones(corners.shape[:2], dtype=bool)
    is_own[:, 3] = (corners[:, 3] != corners[:, 2]).any(axis=1)
    points, which = np.unique(corners[is_own], axis=0, return_inverse=True)
    values = np.repeat(fields[name], is_own.sum(axis=1))
    return np.column_stack([points, np.bincount(which, values) / np.bincount(which)])


def is_coloured(path):
    picture = plt.imread(path)[..., :3].reshape(-1, 3)
    return len(np.unique(picture[np.ptp(picture, axis=1) > 0.1], axis=0)) > 30


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("layout", FORMATS)
def test_paraview_shows_a_run_restarted_on_other_ranks(run, gmsh, pvpython, layout, scheme):
    program, version = pvpython
    is_hdf = "vtkhdf" in layout
    if is_hdf and version < (5, 12):
        pytest.skip("this ParaView has no reader for a VTKHDF series")
    options = FORMATS[layout] | SCHEMES[scheme] | {"mesh.file": gmsh(GRADED)}
    options |= {"output.every": 0.5, "output.checkpoint_every": 10}
    run(FLOOD, options | {"time.end": 1}, output="case.out", ranks=3)
    folder = run(
        FLOOD, options | {"time.end": 2}, output="case.out", args=["--restart"], ranks=2
    ).directory

    pictures = PICTURES / f"{version[0]}.{version[1]}-{layout}-{scheme}"
    pictures.mkdir(parents=True, exist_ok=True)
    series = folder / ("solution.vtkhdf" if is_hdf else "solution.pvd")
    script = Path(__file__).with_name("paraview_session.py")
    done = harness.execute([*SCREEN, program, script, series, pictures], env={"PYTHONPATH": ""})
    assert not re.search(r"(ERR|WARN)\|", done.stderr + done.stdout)

    found, results = np.load(pictures / "found.npz"), read(folder)
    last = results.snapshot()
    assert list(found["times"]) == list(results.times) == [0, 0.5, 1, 1.5, 2]
    np.testing.assert_array_equal(found["h"], last["h"])
    if not is_hdf:  # the reader of ParaView 6.0 passes over the mark of the first array
        assert found["colours"] == "h" and is_coloured(pictures / "opened.png")

    relief = found["relief"][np.lexsort(last.file.read("Points").T[::-1])]
    np.testing.assert_allclose(relief, mean_at_points(last, "surface"), atol=1e-6)
    assert is_coloured(pictures / "relief.png")

    if scheme == "adaptive":
        np.testing.assert_array_equal(found["greatest"], found["sampled"].max(axis=0))
        assert found["greatest"].mean() > found["sampled"].mean(axis=1).max()
    else:
        depths = [results.snapshot(index)["h"] for index in range(5)]
        np.testing.assert_array_equal(found["greatest"], np.max(depths, axis=0))
        np.testing.assert_allclose(found["between"], (depths[2] + depths[3]) / 2, atol=1e-6)
        np.testing.assert_allclose(found["points between"][:, :2], last.file.read("Points"))
