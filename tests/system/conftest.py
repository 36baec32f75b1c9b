"""The fixtures that the system tests share. RESSAC in the environment picks the executable."""

import fcntl
import hashlib
import itertools
import os
import textwrap
from pathlib import Path

import pytest

import harness
from results import Result

pytest.register_assert_rewrite("random_cases")

CHANNEL_SIZES = {2892: 0.1, 11208: 0.05, 44446: 0.025, 177344: 0.0125}


@pytest.fixture
def ressac(tmp_path):
    """ressac(*args, ranks=1, status=0, env=None, cwd=tmp_path, timeout=120)

    Runs any subcommand, checks its exit status and returns a CompletedProcess.
    """

    def call(*args, ranks=1, cwd=tmp_path, **options):
        __tracebackhide__ = True
        command = [*harness.launcher(ranks), harness.RESSAC, *args]
        return harness.execute(command, cwd=cwd, **options)

    return call


@pytest.fixture
def run(ressac, tmp_path):
    """run(case, overrides={"scheme.order": 2}, ranks=1, args=[], output=None, ...) -> Result

    `case` is a path, or the text of a case, which is written to case.ini in `tmp_path`. Each call
    gets a new output folder unless `output` names one. The other options are those of `ressac`.
    """
    numbers = itertools.count()

    def call(case, overrides=None, *, args=(), output=None, **options):
        __tracebackhide__ = True
        if isinstance(case, str) and "\n" in case:
            text, case = case, tmp_path / "case.ini"
            case.write_text(textwrap.dedent(text), encoding="utf-8")
        directory = tmp_path / (output or f"run{next(numbers)}.out")
        words = ["run", case, "--output", directory]
        for key, value in (overrides or {}).items():
            words += ["--set", f"{key}={value}"]
        done = ressac(*words, *args, **options)
        return Result(directory, Path(case), done.returncode, done.stdout, done.stderr)

    return call


@pytest.fixture(scope="session")
def gmsh(tmp_path_factory):
    """gmsh(geo, *options, **numbers) -> the path of a .msh file, which is not to be changed

    `geo` is a path or the text of a .geo file, `options` go to gmsh as they are, and each of
    `numbers` is a -setnumber. Each mesh is made once for all workers.
    """
    base = tmp_path_factory.getbasetemp()
    cache = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "meshes"
    cache.mkdir(exist_ok=True)

    def call(geo, *options, **numbers):
        is_text = isinstance(geo, str) and ";" in geo
        text = geo + "\n" if is_text else Path(geo).read_text(encoding="utf-8")
        words = [str(word) for word in options]
        for name, value in sorted(numbers.items()):
            words += ["-setnumber", name, str(value)]
        mesh = cache / f"{hashlib.sha256(repr((text, words)).encode()).hexdigest()[:16]}.msh"
        with open(mesh.with_suffix(".lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not mesh.exists():
                if is_text:
                    geo = mesh.with_suffix(".geo")
                    geo.write_text(text, encoding="utf-8")
                partial = mesh.with_suffix(".partial.msh")
                harness.execute(["gmsh", "-2", geo, *words, "-o", partial], timeout=600)
                partial.rename(mesh)
        return mesh

    return call


@pytest.fixture(scope="session")
def channel(gmsh):
    """channel(triangles=11208) -> the 12 x 1 m channel, at one of CHANNEL_SIZES

    Its boundaries are left, right and walls; its regions upstream and downstream of x = 6.
    """
    geo = harness.CASES / "shallow_water" / "channel.geo"
    return lambda triangles=11208: gmsh(geo, size=CHANNEL_SIZES[triangles])


@pytest.fixture(scope="session")
def cases():
    """The folder of the cases that ship with ressac."""
    return harness.CASES


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public meshes and measurements. Skips the test where it is absent."""
    if not harness.SHARED_DATA.is_dir():
        pytest.skip(f"the public data is not at {harness.SHARED_DATA}")
    return harness.SHARED_DATA


@pytest.fixture(scope="session")
def observed_order():
    """See `harness.observed_order`."""
    return harness.observed_order
