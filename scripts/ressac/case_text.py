"""Turns Python's values into the text of a case file and of --set."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from .common import BAD_INPUT, Fault

# Values are checked when they are turned into text: a type checker sees mixed ones as objects.
Keys = Mapping[str, object]

# What would end a name early in a case file, or in --set.
SECTION = re.compile(r"(?:[^\0\n\]]|\](?!\s*[;#]))+")
KEY = re.compile(r"[^\0\n=:;#\[]+")
TARGET = re.compile(r"[^\0\n=]+")


def refusal(where: str, problem: str) -> Fault:
    return Fault(BAD_INPUT, f"ressac.run: {where}: {problem}")


def check_name(name: object, pattern: re.Pattern[str], where: str) -> None:
    if not isinstance(name, str) or not pattern.fullmatch(name):
        raise refusal(where, "a case cannot hold this name")


def value_text(value: object, where: str, *, in_list: bool = False) -> str:
    """A number keeps all its bits. A list of lists is the rows of a matrix, or a line's points."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        text = os.fsdecode(value)
        if re.search(r"[\0\n]", text):
            raise refusal(where, "a value stays on one line")
        return f"({text})" if in_list and len(text.split()) > 1 else text
    if isinstance(value, Sequence) and not isinstance(value, bytes) and value:
        items = [value_text(item, where, in_list=True) for item in value]
        return ("; " if np.iterable(value[0]) and not isinstance(value[0], str) else " ").join(
            items
        )
    raise refusal(where, f"{value!r:.60} is not text, a number, a flag, a path or a list of them")


def quoted(value: object, where: str) -> str:
    """So that no part is taken for a comment. None is the empty value."""
    text = "" if value is None else value_text(value, where)
    return '"' + text.replace('"', '""') + '"'


def overrides(values: Keys) -> list[str]:
    if not isinstance(values, Mapping):
        raise refusal("set", "is not a dictionary, such as {'time.end': 2}")
    for target in values:
        check_name(target, TARGET, f"set[{target!r}]")
    return [f"{target}={quoted(value, f'set[{target!r}]')}" for target, value in values.items()]


def case_lines(case: Keys) -> list[tuple[str, str]]:
    """Each line of the file, with its place in the dictionary.

    Wherever the file is put, its paths start from the working directory.
    """
    lines, has_folder = [], False
    for section, keys in case.items():
        place = f"case[{section!r}]"
        check_name(section, SECTION, place)
        if not isinstance(keys, Mapping):
            raise refusal(place, "a section is a dictionary of keys")
        lines.append((f"[{section}]", place))
        for key, value in keys.items():
            where = f"{place}[{key!r}]"
            check_name(key, KEY, where)
            if value is None:
                continue
            is_folder = (section.lower(), key.lower()) == ("data", "folder")
            has_folder |= is_folder
            given = Path(value_text(value, where)).expanduser().absolute() if is_folder else value
            lines.append((f"{key} = {quoted(given, where)}", where))
    if not has_folder:
        lines += [("[data]", "case"), (f"folder = {quoted(Path.cwd(), 'case')}", "case")]
    return lines
