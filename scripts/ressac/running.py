"""`ressac.run`: computes a case in a process of its own, and opens the results."""

from __future__ import annotations

import contextlib
import ctypes
import numbers
import os
import re
import selectors
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from . import launch
from .case_text import Keys, case_lines, overrides, refusal
from .common import BAD_INPUT, NUMERICAL, OUTPUT, STOPPED, Fault, save_text
from .results import Fields, Results

PR_SET_PDEATHSIG = 1
REPEAT_SECONDS = 1  # mpirun drops a signal that comes before it has started the ranks
KILL_SECONDS = 5  # that a launcher gets to end its ranks

# What Open MPI says of a rank that exited with a failure, and of a signal.
LAUNCHER_REMARK = re.compile(r"(?m)^-{40,}\n(.*\n)*?-{40,}$|^\S+: Forwarding signal .*")


class Finished(Results):
    """Results that are never those of a later run into the same folder."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._written = self._last_write()
        for member in ("summary", "case", "times", "gauges", "integrals", "lines"):
            getattr(self, member)

    def _last_write(self) -> int | None:
        summary = self.folder / "summary.json"
        return summary.stat().st_mtime_ns if summary.exists() else None

    def snapshot(self, index: int = -1, *, time: float | None = None) -> Fields:
        if self._last_write() != self._written:
            raise Fault(
                BAD_INPUT,
                f"{self.folder}: this run's snapshots have been replaced or removed; give each "
                "run its own output",
            )
        return super().snapshot(index, time=time)


class Job:
    """A run in a process group of its own, since Ctrl-C makes mpirun kill its ranks."""

    def __init__(self, command: list[str], scratch: str, reword: Callable[[str], str]) -> None:
        self.command, self.reword = command, reword
        self.complaints: list[str] = []
        self.unfinished = {"stdout": b"", "stderr": b""}
        # Runs side by side would share Open MPI's session folder, and be bound to the same cores.
        environment = {
            **launch.AS_ROOT,
            **launch.OVERSUBSCRIBE,
            "OMPI_MCA_hwloc_base_binding_policy": "none",
            **os.environ,
            "OMPI_MCA_orte_tmpdir_base": scratch,
        }
        # A notebook may run in a conda environment that is not active, whose Gmsh is there.
        environment["PATH"] = os.pathsep.join([*os.get_exec_path(), str(program_folder())])
        prctl = ctypes.CDLL(None).prctl

        def detach() -> None:
            os.setpgrp()
            prctl(PR_SET_PDEATHSIG, signal.SIGUSR1)  # the run is not to outlive Python

        try:
            self.process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                preexec_fn=detach,  # noqa: PLW1509
            )
        except OSError as error:
            raise refusal(command[0], f"cannot be started: {error.strerror}") from error

    def show(self, stream: str, line: str) -> None:
        if stream == "stdout":
            print(line, flush=True)
        elif line.startswith("notice: "):
            print(line, file=sys.stderr, flush=True)
        else:
            self.complaints.append(line)

    def follow(self, *, stopping: bool = False) -> None:
        """Passes on the run's lines until it ends. A notebook shows only what Python prints."""
        due = time.monotonic()
        with selectors.DefaultSelector() as selector:
            for stream in self.unfinished:
                selector.register(getattr(self.process, stream), selectors.EVENT_READ, stream)
            while selector.get_map():
                if stopping and time.monotonic() >= due:
                    self.process.send_signal(signal.SIGUSR1)
                    due = time.monotonic() + REPEAT_SECONDS
                for key, _ in selector.select(REPEAT_SECONDS if stopping else None):
                    chunk = os.read(key.fd, 1 << 16)
                    text = self.unfinished[key.data] + (chunk or b"\n")
                    *lines, self.unfinished[key.data] = text.split(b"\n")
                    for line in filter(None, lines):
                        self.show(key.data, self.reword(line.decode(errors="replace")))
                    if not chunk:
                        selector.unregister(key.fileobj)
        self.process.wait()

    def message(self) -> str:
        """The run's own, without the launcher's remarks."""
        return LAUNCHER_REMARK.sub("", "\n".join(self.complaints)).strip()

    def fault(self) -> Fault:
        status = self.process.returncode
        if self.message() and status in (BAD_INPUT, NUMERICAL, OUTPUT, STOPPED):
            return Fault(status, self.message())
        ending = f"{shlex.join(self.command)}: ended with status {status}"
        return Fault(BAD_INPUT, "\n".join([*self.complaints, ending]))

    def finish(self) -> None:
        """Ctrl-C stops the run with a checkpoint, and a second one stops it at once."""
        with self.process:
            try:
                self.follow()
            except KeyboardInterrupt:
                self.follow(stopping=True)
                if self.message():
                    print(self.message(), file=sys.stderr)
                raise
            finally:
                self.kill()
        if self.process.returncode != 0:
            raise self.fault()
        for line in self.complaints:
            print(line, file=sys.stderr)

    def kill(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(KILL_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()


def program_folder() -> Path:
    return Path(shutil.which(launch.program()) or "/").absolute().parent


def launcher_for(ranks: int, launcher: str | None) -> list[str]:
    """By default, the mpirun that is installed beside the program, or else the one on PATH."""
    if isinstance(ranks, bool) or not isinstance(ranks, numbers.Integral) or ranks < 1:
        raise refusal("ranks", f"{ranks!r} is not a whole number from 1 up")
    if any(os.environ.get(size, "1") != "1" for size in launch.LAUNCHED_SIZES):
        raise refusal("ranks", "it starts the ranks itself; run Python without mpirun or srun")
    if launcher is None and ranks == 1:
        return []
    if launcher is None:
        beside = program_folder() / "mpirun"
        launcher = shlex.quote(str(beside)) if beside.exists() else "mpirun"
    try:
        return launch.launched(launch.launcher_words(launcher), ranks)
    except ValueError as error:
        raise refusal("launcher", f"is not a command: {error}") from error


@contextlib.contextmanager
def case_file(case: Keys, output: Path) -> Iterator[tuple[Path, Callable[[str], str]]]:
    """Gives the file, and what makes a message name the dictionary's keys in place of its lines.

    The file is near the output, where every node can read it.
    """
    lines = case_lines(case)
    near = next(folder for folder in (output, *output.absolute().parents) if folder.is_dir())
    try:
        folder = tempfile.TemporaryDirectory(prefix=".ressac-", dir=near.absolute())
    except OSError as error:
        raise Fault(OUTPUT, f"{near}: cannot be written: {error.strerror}") from error
    with folder:
        path = Path(folder.name, "case.ini")
        save_text(path, "".join(f"{line}\n" for line, _ in lines))
        origin = re.compile(re.escape(str(path)) + r"(?::(\d+))?")

        def reword(message: str) -> str:
            return origin.sub(lambda at: lines[int(at[1]) - 1][1] if at[1] else "case", message)

        yield path, reword


def run(
    case: str | os.PathLike[str] | Keys,
    set: Keys | None = None,
    ranks: int = 1,
    output: str | os.PathLike[str] | None = None,
    *,
    quiet: bool = False,
    restart: bool = False,
    resume: bool = False,
    launcher: str | None = None,
    petsc: Sequence[str] = (),
) -> Results:
    """Computes a case as `ressac run` does, and returns what `read` would of its output.

    `case` is a case file, or a dictionary of sections. `set` overrides keys, as in
    {"mesh.refine": 1}, and None removes one. `petsc` is the words of PETSc's options.

    Raises Fault with the run's message and exit status. Ctrl-C stops the run with a checkpoint,
    which restart=True continues, and then raises KeyboardInterrupt.
    """
    if not isinstance(case, (str, os.PathLike, Mapping)):
        raise refusal("case", "is neither a path nor a dictionary of sections")
    if isinstance(petsc, str):
        raise refusal("petsc", "is a list of words, such as ['-ksp_type', 'cg']")
    if output == "":
        raise refusal("output", "is empty; name a folder")
    name = "case" if isinstance(case, Mapping) else Path(case).stem
    folder = Path(f"{name}.out" if output is None else output).expanduser()
    flags = {"--quiet": quiet, "--restart": restart, "--resume": resume}
    options = [
        f"--output={folder}",
        *launch.set_options(overrides(set or {})),
        *(flag for flag, given in flags.items() if given),
        *(["--", *map(str, petsc)] if petsc else []),
    ]
    start = [*launcher_for(ranks, launcher), launch.program(), "run"]
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="ressac-"))
        if isinstance(case, Mapping):
            path, reword = stack.enter_context(case_file(case, folder))
        else:
            path, reword = Path(case).expanduser(), str
        Job([*start, launch.as_argument(path), *options], scratch, reword).finish()
    return Finished(folder.absolute())
