"""Faults, options and files, handled as the C program handles them."""

import argparse
import contextlib
import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

BAD_INPUT, NUMERICAL, OUTPUT, STOPPED = 2, 3, 4, 75

# The parts of `seconds` in summary.json that follow the set-up.
PHASES = ("compute", "halo", "reduction", "output")

Json = dict[str, Any]


class Fault(Exception):
    """One message for the user, and the exit status that goes with it."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[type, tuple[int, str]]:
        """So that a fault in a pool's worker reaches the pool."""
        return type(self), (self.status, str(self))


class Parser(argparse.ArgumentParser):
    """Takes its help as written, and reports a mistake in one line."""

    def __init__(self, command: str, help_text: str) -> None:
        super().__init__(prog=f"ressac {command}", allow_abbrev=False)
        self.help_text = help_text
        # argparse would take -1,2 or -1e3 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def format_help(self) -> str:
        return self.help_text

    def error(self, message: str) -> NoReturn:
        raise Fault(BAD_INPUT, f"{self.prog}: {message}; see {self.prog} --help")


def finite(text: str) -> float:
    with contextlib.suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    raise argparse.ArgumentTypeError(f"needs a finite number, not '{text}'")


def positive(text: str) -> float:
    if finite(text) <= 0:
        raise argparse.ArgumentTypeError(f"needs a number above zero, not {text}")
    return float(text)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)


@contextlib.contextmanager
def needing(command: str, libraries: str) -> Iterator[None]:
    """Around the import of what only this command needs."""
    try:
        yield
    except ImportError as error:
        raise Fault(
            BAD_INPUT,
            f"ressac {command}: {sys.executable} lacks {error.name}; install {libraries}, or set "
            "RESSAC_PYTHON to a Python that has them",
        ) from error


def notice(message: str) -> None:
    print(f"notice: {message}", file=sys.stderr)


def print_columns(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(text.rjust(width) for text, width in zip(row, widths)))


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Blames the file for whatever goes wrong in taking it apart."""
    try:
        yield
    except OSError as error:
        raise Fault(BAD_INPUT, f"{path}: cannot be read: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, AttributeError, SyntaxError) as error:
        raise Fault(
            BAD_INPUT, f"{path}: is damaged, or was not written by ressac ({error})"
        ) from error


@contextlib.contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Gives a temporary name, so that the file appears whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise Fault(OUTPUT, f"{path}: cannot be written: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def load_json(path: Path) -> Json:
    with reading(path):
        return {**json.loads(path.read_text(encoding="utf-8"))}


def save_text(path: Path, text: str, mode: int = 0) -> None:
    """`mode` has the permissions to add."""
    with writing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="surrogateescape")
        if mode:
            draft.chmod(draft.stat().st_mode | mode)


def save_json(path: Path, value: Json) -> None:
    save_text(path, json.dumps(value, indent=2) + "\n")
