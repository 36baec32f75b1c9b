"""Finds the program that came with this package, and is the `ressac` command that pip installs."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path

from .common import BAD_INPUT, Fault

PACKAGE = Path(__file__).resolve().parent

# By the folder that holds the package. A wheel has the program inside the package.
PLACES = {
    "share/ressac/scripts": "../../../../bin/ressac",
    "scripts": "../../build/ressac",
    "*": "compiled/bin/ressac",
}

# A wheel without the program says here what its build did not find.
MISSING = PACKAGE / "compiled" / "missing.txt"


def own_program() -> Path | None:
    """The program that was installed or built with this package."""
    for folder, place in PLACES.items():
        if PACKAGE.parent.match(folder) and os.access(PACKAGE / place, os.X_OK):
            return (PACKAGE / place).resolve()
    return None


def absence() -> Fault:
    reason = "Build it with make, or install one of its packages"
    if MISSING.exists():
        reason = (
            f"pip installed the reader alone, since {MISSING.read_text(encoding='utf-8')}"
            "Then repeat pip install with --force-reinstall --no-cache-dir"
        )
    return Fault(
        BAD_INPUT,
        f"ressac: the solver is not installed. {reason}. "
        "A solver from elsewhere is used if it is on PATH, or if RESSAC names it.",
    )


def main() -> None:
    """Becomes the program, so that a launcher's ranks and signals reach it."""
    executable = own_program()
    if not executable:
        sys.exit("ressac: this installation has lost its program; repeat pip install")
    os.environ.setdefault("RESSAC_PYTHON", sys.executable)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # which Python ignores
    os.execv(executable, [str(executable), *sys.argv[1:]])
