"""pip as users call it: a new environment, a whole build, and dependencies from PyPI."""

import sys

import pytest

import harness
import installed


def make_dist(folder):
    harness.execute(["make", "dist", f"BUILD={folder}"], cwd=harness.ROOT, env={"MAKEFLAGS": ""})
    (archive,) = folder.glob("ressac-*.tar.gz")
    return archive


def sdist(folder):
    """Python's own kind of archive, made from that of `make dist`."""
    harness.execute(["tar", "xf", make_dist(folder), "--strip-components=1"], cwd=folder)
    script = "from setuptools.build_meta import build_sdist; build_sdist('dist')"
    harness.execute([sys.executable, "-c", script], cwd=folder)
    (archive,) = folder.glob("dist/*.tar.gz")
    return archive.as_uri()


def git_url(_):
    if not (harness.ROOT / ".git").exists():
        pytest.skip("this source tree is not a git clone")
    return harness.ROOT.as_uri().replace("file://", "git+file://localhost")  # old pips need a host


@pytest.mark.parametrize(("source", "name"), [(sdist, "ressac[export]"), (git_url, "ressac[hdf5]")])
def test_pip_builds_the_solver(tmp_path, source, name):
    (tmp_path / "source").mkdir()
    pip = installed.new_venv(tmp_path / "venv")
    requirement = f"{name} @ {source(tmp_path / 'source')}"
    harness.execute([*pip, "install", requirement], env=installed.AWAY, timeout=7200)
    harness.execute([pip[0], "-c", "import h5py"])
    installed.check(tmp_path / "venv", tmp_path / "work", exports="export" in name)

    harness.execute([*pip, "uninstall", "--yes", "ressac"])
    assert not [path for path in (tmp_path / "venv").rglob("*ressac*") if path.is_file()]
