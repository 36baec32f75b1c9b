"""A run that is killed at any write continues to the same bits. strace does the killing.

A trial run lists the system calls that change the output folder. Then, for each of them, a run is
killed as it makes that call, and is restarted.
"""

import collections
import json
import re
import shutil
import signal

import h5py
import numpy as np
import pytest
from jobs import DAM_BREAK

from ressac import read

import harness

CASE = (
    DAM_BREAK.replace("36 3", "12 2")
    + """
[output]
every = 0.1
checkpoint_every = 0.25
fields = h velocity
integrals = yes
[gauge.middle]
x = 6.3
y = 0.4
[line.axis]
from = 0 0.45
to = 12 0.45
points = 5
"""
)
HDF = {"output.format": "vtkhdf"}
PACKED = {"output.compress": "yes"}
ADAPTIVE = {"adapt.levels": 2}
LAYOUTS = {
    "vtk": {},
    "vtk-packed-local": PACKED | {"time.stepping": "local"},
    "vtkhdf": HDF,
    "vtkhdf-packed": HDF | PACKED,
    "vtkhdf-adaptive": HDF | ADAPTIVE,
}
WRITES = "write,pwrite64,fallocate,truncate,ftruncate,fsync,?rename,?renameat,?unlink,unlinkat"

Write = collections.namedtuple("Write", ["call", "number", "file"])


@pytest.fixture(scope="module", autouse=True)
def working_strace():
    trial = ["strace", "-o", "/dev/null", "-e", "inject=write:signal=KILL", "echo"]
    if not shutil.which("strace"):
        pytest.skip("it needs strace")
    if harness.execute(trial, status=None).returncode != -signal.SIGKILL:
        pytest.skip("strace cannot trace here")


def outcome(folder):
    """All that a restart must reproduce."""
    results = read(folder)
    found = {path.name: path.read_bytes() for path in folder.glob("*.csv")}
    found |= {key: results.summary[key] for key in ("status", "steps", "checksum", "balance")}
    return found | {"times": list(results.times), "snapshots": snapshots(folder)}


def snapshots(folder):
    """The bytes of the arrays of the first snapshot and the last five, in the order of the file."""
    results = read(folder)
    times = [results.times[0], *results.times[-5:]]
    files = {time: results.snapshot(time=time).file for time in times}
    names = ["Points", "connectivity", "cell_id", "h", "velocity"]
    return {time: [file.read(name).tobytes() for name in names] for time, file in files.items()}


class Victim:
    """Runs of one case, each from the same start. `traced` is the rank that is killed."""

    def __init__(self, place, options, *, paused_at=None, ranks=1, traced=0):
        self.place, self.folder, self.start = place, place / "case.out", place / "start.out"
        self.ranks, self.traced = ranks, traced
        (place / "case.ini").write_text(CASE)
        self.words = [harness.RESSAC, "run", place / "case.ini", "--output", self.folder, "--quiet"]
        self.words += [f"--set={key}={value}" for key, value in options.items()]
        harness.execute(self.words)
        self.expected = outcome(self.folder)
        steps = json.loads((self.folder / "summary.json").read_text())["steps"]
        shutil.rmtree(self.folder)
        self.folder.mkdir()
        if paused_at:
            harness.execute([*self.words, f"--set=time.steps={round(paused_at * steps)}"])
        self.folder.rename(self.start)
        self.first_words = self.words + ["--restart"] * bool(paused_at)

        # Once the files are known, strace counts only the calls on them.
        self.filters = []
        self.filters = [f"-P{file}" for file in {write.file for write in self.list_writes()}]
        self.writes = self.list_writes()

    def launch(self, *options):
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(self.start, self.folder)
        trace = ["strace", "-y", "-s0", "-o", self.place / "trace", f"-etrace={WRITES}"]
        command = [*trace, *self.filters, *options, *self.first_words]
        if self.ranks > 1:
            each = [command if r == self.traced else self.first_words for r in range(self.ranks)]
            command = ["mpirun", *[word for words in each for word in (":", "-n", 1, *words)][1:]]
        env = {"OMPI_MCA_btl_vader_backing_directory": str(self.place)}
        return harness.execute(command, status=None, env=env).returncode

    def list_writes(self):
        assert self.launch() == 0
        pattern = rf'^(\w+)\(.*?[<"]({re.escape(str(self.folder))}[^>"]*)'
        counts, writes = collections.Counter(), []
        for call, file in re.findall(pattern, (self.place / "trace").read_text(), re.M):
            counts[call] += 1
            writes.append(Write(call, counts[call], file))
        return writes

    def kill_and_continue(self, write):
        assert self.launch(f"-einject={write.call}:signal=KILL:when={write.number}") != 0, write
        assert "killed by SIGKILL" in (self.place / "trace").read_text(), write
        if (self.folder / "solution.vtkhdf").exists():
            with h5py.File(self.folder / "solution.vtkhdf") as file:
                steps = file["VTKHDF/Steps"]
                assert steps.attrs["NSteps"] == len(steps["Values"]), write
        if {"solution.pvd", "solution.vtkhdf"} & {path.name for path in self.folder.iterdir()}:
            whole = self.expected["snapshots"]
            left = snapshots(self.folder)
            assert all(left[time] == whole[time] for time in left.keys() & whole.keys()), write
        done = harness.execute([*self.words, "--restart"], status=None)
        assert done.returncode == 0, (write, done.stderr)
        assert outcome(self.folder) == self.expected, write


@pytest.mark.parametrize("layout", ["vtk", "vtkhdf"])
def test_a_kill_amid_the_writes_of_each_file(tmp_path, layout):
    victim = Victim(tmp_path, LAYOUTS[layout])
    names = ["solution.vtkhdf"] if layout == "vtkhdf" else [".vtu", "h5.part", "gauges.csv"]
    for name in names:
        writes = [write for write in victim.writes if write.file.endswith(name)]
        victim.kill_and_continue(writes[len(writes) // 3])


@pytest.mark.verify
@pytest.mark.parametrize("paused_at", [None, 0.87], ids=["new", "restarted"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_kill_at_every_write(tmp_path, layout, paused_at):
    """The restart cuts the files back, and adds the fifth snapshot, for which an index grows."""
    victim = Victim(tmp_path, LAYOUTS[layout], paused_at=paused_at)
    assert len(victim.writes) > 40
    for write in victim.writes:
        victim.kill_and_continue(write)


@pytest.mark.verify
@pytest.mark.parametrize("count", [21, 129, 245])
def test_a_kill_at_every_write_as_a_long_series_grows_its_indices(tmp_path, count):
    """HDF5 adds a block to an array's index for the 21st and the 245th chunk. The lists of steps
    get their second chunk for the 129th snapshot."""
    options = HDF | {"output.every": 0.001, "time.end": (count - 1) / 1000}
    victim = Victim(tmp_path, options, paused_at=(count - 2) / (count - 1))
    for write in victim.writes:
        if write.file.endswith(".vtkhdf"):
            victim.kill_and_continue(write)


@pytest.mark.verify
@pytest.mark.parametrize("layout", ["vtk", "vtkhdf"])
def test_a_kill_of_another_rank_at_every_write(tmp_path, layout):
    victim = Victim(tmp_path, LAYOUTS[layout] | {"time.end": 0.1}, ranks=2, traced=1)
    assert len(victim.writes) > 10
    for write in victim.writes:
        victim.kill_and_continue(write)


def test_only_a_run_that_has_lost_nothing_starts_again(run):
    """A kill leaves the lock's file."""
    restart = {"output": "case.out", "args": ["--restart"]}
    folder = run(CASE, output="case.out").directory
    (folder / "checkpoint.h5").unlink()
    (folder / ".ressac.lock").touch()
    assert "no checkpoint.h5" in run(CASE, status=2, **restart).stderr
    np.testing.assert_allclose(read(folder).times, [0, 0.1, 0.2, 0.3, 0.4])

    (folder / "solution.pvd").unlink()
    (folder / ".ressac.lock").touch()
    assert "starts again from t = 0" in run(CASE, ranks=2, **restart).stderr
