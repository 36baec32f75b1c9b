"""A small case, and runs of it that a test can interrupt."""

import contextlib
import os
import textwrap
from pathlib import Path

import numpy as np

import harness

DAM_BREAK = textwrap.dedent("""\
    [mesh]
    x = 0 12
    y = 0 1
    cells = 36 3
    shape = crossed

    [model]
    name = shallow_water

    [time]
    end = 0.4

    [initial]
    h = x < 6 ? 6 : 2

    [boundary.default]
    type = wall
    """)


@contextlib.contextmanager
def running(folder, *args, ranks=1):
    """Starts `ressac run case.ini` in a folder, and waits for its first line."""
    command = [*harness.launcher(ranks), harness.RESSAC, "run", "case.ini", *args]
    env = {
        # A killed job cannot tidy up after itself.
        "OMPI_MCA_btl_vader_backing_directory": str(folder),
        "OMPI_MCA_odls_base_sigkill_timeout": "1",
    }
    with harness.start(["timeout", "--foreground", "100", *command], cwd=folder, env=env) as job:
        try:
            assert "cells" in job.stdout.readline(), job.stderr.read()
            yield job
        finally:
            harness.kill(job)


def processes(job, name):
    """The ids of a job's processes of that name."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            pid = int(entry.name)
            if os.getsid(pid) == job.pid and (entry / "comm").read_text().strip() == name:
                found.append(pid)
    return sorted(found)


def contents(folder):
    """The bytes of every file under a folder."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_same_results(one, other):
    """Bit for bit, in everything that does not depend on the rank count or the clock."""
    for key in ("status", "steps", "time", "checksum", "balance", "errors"):
        assert one.summary[key] == other.summary[key], key
    names = sorted(path.name for path in one.directory.iterdir() if path.suffix != ".h5")
    assert names == sorted(path.name for path in other.directory.iterdir() if path.suffix != ".h5")
    for name in names:
        if name.endswith((".csv", ".pvd")):
            assert (one.directory / name).read_bytes() == (other.directory / name).read_bytes()
    for snapshot in range(len(one.snapshots)):
        expected, found = one.cells(snapshot), other.cells(snapshot)
        for name in expected.keys() - {"rank"}:
            np.testing.assert_array_equal(found[name], expected[name], err_msg=name)
