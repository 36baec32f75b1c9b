"""The package of `make conda`."""

import os

import ressac

import harness
import installed


def test_the_conda_package_runs_and_reads_netcdf(tmp_path):
    channels = [
        "--override-channels",
        "-c",
        (installed.BUILD / "conda").as_uri(),
        "-c",
        "conda-forge",
    ]
    create = [os.environ["CONDA"], "create", "--quiet", "--yes", "--prefix", tmp_path / "env"]
    harness.execute([*create, *channels, f"ressac={ressac.__version__}"], timeout=3600)
    installed.check(tmp_path / "env", tmp_path / "work")
