"""Where things are, and how the tests start programs."""

import atexit
import contextlib
import functools
import itertools
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "cases"
SHARED_DATA = ROOT.parent / "shared" / "data"
RESSAC = Path(os.environ.get("RESSAC", ROOT / "build" / "ressac")).resolve()
TIMEOUT = 120

# Runs without mpirun all give their session folder the same name, and remove it from under each
# other. Each test process therefore has its own, which also takes what killed jobs leave behind.
MPI_SCRATCH = tempfile.mkdtemp(prefix="ressac-")
atexit.register(shutil.rmtree, MPI_SCRATCH, ignore_errors=True)

# Open MPI on one machine: as root, on more ranks than cores, with no search for a network.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_orte_tmpdir_base": MPI_SCRATCH,
    "EVENT_NOEPOLL": "1",  # with epoll, mpirun may print a warning as its ranks exit
    "HWLOC_COMPONENTS": "-opencl,-cuda,-nvml,-gl,-pci",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}

# For a Python that is to import the source tree's package, and run the program under test.
PYTHON_ENVIRONMENT = {"PYTHONPATH": str(ROOT / "scripts"), "RESSAC": str(RESSAC)}


def launcher(ranks):
    """The words that start a program on `ranks` ranks. One rank runs without mpirun."""
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def start(command, *, cwd=None, env=None, **options):
    """Starts a command in a session of its own, which `kill` can end as a whole."""
    process = subprocess.Popen(
        [str(word) for word in command],
        cwd=cwd,
        env={**os.environ, **MPI_ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        **options,
    )
    # Linux schedules each session as a group, which would otherwise escape `nice make test`.
    with contextlib.suppress(OSError):
        Path(f"/proc/{process.pid}/autogroup").write_text(str(os.nice(0)))
    return process


def kill(process):
    """Kills all that `start` started. mpirun gives each rank its own group, in the same session."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if os.getsid(int(entry.name)) == process.pid:
                os.kill(int(entry.name), signal.SIGKILL)


def execute(command, *, status=0, timeout=TIMEOUT, **options):
    """Runs a command to its end, and fails unless it exits with `status` (None takes any)."""
    __tracebackhide__ = True
    with start(command, **options) as process:
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except BaseException:
            kill(process)
            raise
    assert status in (None, process.returncode), (
        f"{' '.join(process.args)}\nexited with {process.returncode}, not {status}\n"
        f"{stdout[-2000:]}{stderr[-4000:]}"
    )
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@functools.cache
def words_from_make(target):
    return shlex.split(execute(["make", "-s", "--no-print-directory", target], cwd=ROOT).stdout)


def compiler():
    """The words that compile C as the build does. Headers in the working folder come first."""
    return [*words_from_make("compile-command"), f"-I{ROOT}"]


def observed_order(errors, sizes=None, *, cells=None, dimension=2):
    """The least-squares slope of log(error) against log(size).

    Give the mesh sizes or time steps as `sizes`, or the cell counts as `cells`. With neither,
    each size is half the one before.
    """
    if cells is not None:
        sizes = np.asarray(cells, dtype=float) ** (-1 / dimension)
    elif sizes is None:
        sizes = 0.5 ** np.arange(len(errors))
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])


def assert_meets(miss, target, known=None):
    """Holds a miss to its target. A shortfall that the manual admits is held to the guard `known`,
    and is reported as an expected failure."""
    __tracebackhide__ = True
    assert miss < (known or target)
    if miss >= target:
        pytest.xfail(f"off by {miss:.1%}, not {target:.0%}, as the manual says")


def cross(quick=1, **axes):
    """Parametrises a test by every combination of the axes' values.

    `make test` runs the first `quick` values of the first axis with the first of each other one,
    and `make verify` the rest.
    """
    combinations = []
    for indices in itertools.product(*(range(len(values)) for values in axes.values())):
        values = [axis[index] for axis, index in zip(axes.values(), indices)]
        is_quick = indices[0] < quick and not any(indices[1:])
        combinations.append(pytest.param(*values, marks=() if is_quick else pytest.mark.verify))
    return pytest.mark.parametrize(list(axes), combinations)
