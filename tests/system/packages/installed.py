"""What every package must do once it is installed."""

import json
import os
import re
import sys

from osgeo import gdal

import ressac

import harness

BUILD = harness.RESSAC.parent

# Nothing leads back to the source tree. The variables on make's command line reach pip's make.
AWAY = {
    "RESSAC": "",
    "PYTHONPATH": "",
    "MAKEFLAGS": re.sub(r"BUILD=\S+", "", os.environ.get("MAKEFLAGS", "").partition(" -- ")[2]),
}

FROM_PYTHON = """
import sys, ressac
run = ressac.run(sys.argv[1] + "/two_fluid/faucet.ini", ranks=2, quiet=True)
assert run.summary["ranks"] == 2 and run.summary["errors"]["void"]["l1"] < 0.0224
assert run.summary["version"] == ressac.__version__

# These two need PETSc, GDAL and HDF5, each of which a build leaves out if it is not found.
ressac.run(sys.argv[1] + "/darcy/sine.ini", quiet=True)
pond = {
    "mesh": {"x": [1, 3], "y": [1, 3], "cells": [2, 2]},
    "model": {"name": "shallow_water", "bed": "file:bed.nc"},
    "initial": {"h": 1},
    "boundary.default": {"type": "wall"},
    "time": {"end": 0.01},
    "output": {"format": "vtkhdf"},
}
assert abs(ressac.run(pond, quiet=True).snapshot()["bed"] - 7).max() < 1e-12
print(ressac.__version__, ressac.__file__)
"""


def write_netcdf(path):
    raster = gdal.GetDriverByName("MEM").Create("", 4, 4, 1, gdal.GDT_Float32)
    raster.SetGeoTransform([0, 1, 0, 4, 0, -1])
    system = gdal.osr.SpatialReference()
    system.ImportFromEPSG(2154)
    raster.SetSpatialRef(system)
    raster.GetRasterBand(1).Fill(7)
    gdal.GetDriverByName("netCDF").CreateCopy(str(path), raster)


def check(prefix, work, *, python=None, env=None, exports=True):
    """Runs the dam break by the command and the faucet from Python, each on two ranks."""
    work.mkdir()
    env = {**AWAY, **(env or {})}
    cases = prefix / "share" / "ressac" / "cases"
    active = {**env, "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"}

    def shell(*words):
        return harness.execute(["env", *words], cwd=work, env=active, timeout=600)

    # The case's bound is for the mesh of the tests' Gmsh. A package's own Gmsh may make another.
    case = cases / "shallow_water" / "dam_break.ini"
    shell("ressac", "check", case)
    harness.execute(["gmsh", "-2", case.with_name("channel.geo"), "-o", work / "channel.msh"])
    shell("mpirun", "-n", 2, "ressac", "run", case, "--set=mesh.file=channel.msh")
    output = work / "dam_break.out"
    summary = json.loads((output / "summary.json").read_text())
    assert summary["ranks"] == 2 and summary["errors"]["h"]["l1"] < 0.0045
    shell("ressac", "plot", output, "--fields=h", "--only=map")
    assert list(output.rglob("*.png"))
    if exports:
        shell("ressac", "export", output, "--fields=h")
        assert gdal.Info(str(output / "h.tif"), computeMinMax=True).count("Min/Max=2.000,6.000")
    assert list(prefix.glob("share/bash-completion/completions/ressac*"))

    # As from a notebook, whose environment need not be active.
    write_netcdf(work / "bed.nc")
    command = [python or prefix / "bin" / "python", "-c", FROM_PYTHON, cases]
    version, place = harness.execute(command, cwd=work, env=env, timeout=600).stdout.split()
    assert version == ressac.__version__ and place.startswith(str(prefix))


def new_venv(folder, *options):
    """Returns the words that start its pip."""
    harness.execute([sys.executable, "-m", "venv", *options, folder])
    return [folder / "bin" / "python", "-m", "pip"]
