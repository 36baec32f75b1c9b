"""Wheels, made without a network from the objects that are already built."""

import sys
import sysconfig

import pytest

import ressac

import harness
import installed

OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def build_wheel(folder, status=0, **env):
    flags = f"{installed.AWAY['MAKEFLAGS']} BUILD={installed.BUILD}"
    command = [sys.executable, "-m", "pip", "wheel", *OFFLINE, "-w", folder, harness.ROOT]
    return harness.execute(command, env={"MAKEFLAGS": flags, **env}, status=status, timeout=3600)


def install_wheel(folder, tag):
    pip = installed.new_venv(folder / "venv", "--system-site-packages", "--without-pip")
    wheel = folder / f"ressac-{ressac.__version__}-{tag}.whl"
    harness.execute([*pip, "install", *OFFLINE, "--ignore-installed", wheel])
    assert list(folder.glob("venv/lib/*/site-packages/ressac/py.typed"))
    return folder / "venv"


def test_a_wheel_with_the_solver_is_tagged_for_its_platform_and_runs(tmp_path):
    build_wheel(tmp_path)
    venv = install_wheel(tmp_path, "py3-none-" + sysconfig.get_platform().replace("-", "_"))
    installed.check(venv, tmp_path / "work")


def test_without_mpi_the_reader_comes_alone_and_says_what_is_missing(tmp_path, run, cases):
    build_wheel(tmp_path, MPICC="no-such-mpicc")
    venv = install_wheel(tmp_path, "py3-none-any")
    assert not (venv / "bin" / "ressac").exists()
    case = cases / "shallow_water" / "dam_break_1d.ini"
    folder = run(case).directory

    def python(line, path, status=0):
        command = [venv / "bin" / "python", "-c", f"import ressac; {line}"]
        env = {**installed.AWAY, "PATH": path}
        return harness.execute(command, cwd=tmp_path, env=env, status=status)

    assert python(f"print(ressac.read('{folder}').snapshot()['h'].max())", "").stdout == "6.0\n"
    said = python(f"ressac.run('{case}')", "", status=1).stderr
    assert "Fault" in said and "libopenmpi-dev" in said and "--force-reinstall" in said
    assert "libmuparser-dev" not in said
    assert "results are in" in python(f"ressac.run('{case}')", f"{installed.BUILD}:/usr/bin").stdout


@pytest.mark.parametrize(
    ("wanted", "message"), [("yes", "libopenmpi-dev"), ("maybe", "is yes or no")]
)
def test_the_solver_can_be_insisted_on(tmp_path, wanted, message):
    done = build_wheel(tmp_path, status=1, MPICC="no-such-mpicc", RESSAC_SOLVER=wanted)
    assert message in done.stderr
