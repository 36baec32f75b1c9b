"""Keeps two studies out of one folder, by the protocol of src/run/lock.c."""

from __future__ import annotations

import contextlib
import errno
import fcntl
import itertools
import os
import socket
import struct
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from .common import BAD_INPUT, OUTPUT, Fault

PAUSE_SECONDS, BEAT_SECONDS = 0.1, 2
LOCK_TRIES = 10  # a launcher's helpers may take a moment to go
WATCH_TRIES = 100


def try_lock(path: Path) -> int | None:
    """The lock is on the open file, so a child that inherits the descriptor holds it too."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.fcntl(
            descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 0, 0, 0)
        )
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            return descriptor  # some file systems have no locks at all
    else:
        # A holder removes the file as it leaves, and a lock on a removed file keeps nobody out.
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
    os.close(descriptor)
    return None


def beats_elsewhere(path: Path) -> bool:
    """Whether another host keeps rewriting the file, on a mount whose locks are local."""
    first = path.read_bytes()
    if first.partition(b"\n")[0] in (b"", os.fsencode(socket.gethostname())):
        return False
    with contextlib.suppress(FileNotFoundError):
        for _ in range(WATCH_TRIES):
            time.sleep(PAUSE_SECONDS)
            if path.read_bytes() != first:
                return True
        return False
    return True


def keep_beating(descriptor: int, released: threading.Event) -> None:
    for beats in itertools.count():
        with contextlib.suppress(OSError):  # a full disk is left for the results to report
            os.pwrite(descriptor, os.fsencode(f"{socket.gethostname()}\n{beats}\n"), 0)
            os.close(os.dup(descriptor))  # at which a network file system sends it
        if released.wait(BEAT_SECONDS):
            return


def take(folder: Path, path: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    for _ in range(LOCK_TRIES):
        descriptor = try_lock(path)
        if descriptor is None:
            time.sleep(PAUSE_SECONDS)
        elif beats_elsewhere(path):
            os.close(descriptor)
            break
        else:
            os.ftruncate(descriptor, 0)
            return descriptor
    raise Fault(
        BAD_INPUT, f"{folder}: another run is writing here; wait for it, or choose another --output"
    )


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[int]:
    """Gives the lock's descriptor, to be passed to runs that might outlive this process."""
    path = folder / ".ressac.lock"
    try:
        descriptor = take(folder, path)
    except OSError as error:
        raise Fault(OUTPUT, f"{folder}: cannot be written: {error.strerror}") from error
    released = threading.Event()
    heart = threading.Thread(target=keep_beating, args=(descriptor, released), daemon=True)
    heart.start()
    try:
        yield descriptor
    finally:
        released.set()
        heart.join()
        with contextlib.suppress(OSError):
            path.unlink()
        os.close(descriptor)
