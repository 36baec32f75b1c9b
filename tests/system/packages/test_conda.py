"""The package of `make conda`."""

import os

import harness
import installed


def test_the_conda_package_runs_and_reads_netcdf(tmp_path):
    folder = installed.BUILD / "conda"
    newest = max(folder.glob("linux-*/ressac-*.conda"), key=os.path.getmtime)
    channels = ["--override-channels", "-c", folder.as_uri(), "-c", "conda-forge"]
    create = [os.environ["CONDA"], "create", "--quiet", "--yes", "--prefix", tmp_path / "env"]
    harness.execute([*create, *channels, newest.stem.replace("-", "=")], timeout=3600)
    installed.check(tmp_path / "env", tmp_path / "work")
