"""Reads ressac's own VTK output, with NumPy alone unless it is VTKHDF."""

from __future__ import annotations

import xml.etree.ElementTree as ET
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import vtkhdf
from .common import BAD_INPUT, Fault, reading

Array = NDArray[Any]

SERIES_FILES = ("solution.pvd", "solution.vtkhdf")
HEADER_LIMIT = 1 << 16
DATA_MARK = b'<AppendedData encoding="raw">'


@dataclass
class Cells:
    """Outlines as an array of cell, corner and axis. A triangle repeats its last corner."""

    corners: Array
    first: int  # the place of the first of them in the snapshot's arrays


class Piece:
    """One .vtu file. Arrays are read when they are asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with reading(path), path.open("rb") as file:
            start = file.read(HEADER_LIMIT)
            end = start.index(DATA_MARK)
            self.origin = start.index(b"_", end) + 1
            root = ET.fromstring(start[:end] + b"</VTKFile>")
            self.byte_order = "<" if root.get("byte_order") == "LittleEndian" else ">"
            self.is_compressed = "compressor" in root.attrib
            self.entries = {entry.attrib["Name"]: entry.attrib for entry in root.iter("DataArray")}

    def _integers(self, file: BinaryIO, count: int) -> list[int]:
        return [int(n) for n in np.frombuffer(file.read(8 * count), f"{self.byte_order}u8", count)]

    def _inflate(self, file: BinaryIO) -> bytearray:
        """The header has the number of blocks, two plain sizes, and each compressed size."""
        count = min(self._integers(file, 3)[0], self.path.stat().st_size)
        try:
            return bytearray().join(
                zlib.decompress(file.read(size)) for size in self._integers(file, count)
            )
        except (zlib.error, MemoryError, OverflowError) as error:
            raise ValueError(error) from error

    def read(self, name: str) -> Array:
        with reading(self.path), self.path.open("rb") as file:
            entry = self.entries[name]
            kind = np.dtype(self.byte_order + np.dtype(entry["type"].lower()).str[1:])
            file.seek(self.origin + int(entry["offset"]))
            if self.is_compressed:
                values = np.frombuffer(self._inflate(file), kind)
            else:
                (size,) = self._integers(file, 1)
                if size > self.path.stat().st_size - file.tell():
                    raise ValueError(f"{name} is cut short")
                values = np.fromfile(file, kind, size // kind.itemsize)
            width = int(entry["NumberOfComponents"])
            return values.reshape(-1, width)[:, :2] if width > 1 else values


def launch_of(path: Path) -> int | None:
    """Tells apart the launches into a snapshot's folder, each of which writes its case.ini anew."""
    cases = (folder / "case.ini" for folder in list(path.absolute().parents)[:2])
    return next((case.stat().st_mtime_ns for case in cases if case.exists()), None)


class Snapshot:
    """One .pvtu file, or one step of a .vtkhdf file. A vector has two components."""

    def __init__(self, path: Path, step: int | None = None) -> None:
        self.path, self.launch = path, launch_of(path)
        self.pieces: list[Piece | vtkhdf.Step]
        if step is not None:
            whole = vtkhdf.Step(path, step)
            self.widths, self.pieces = whole.widths, [whole]
            return
        with reading(path):
            root = ET.parse(path).getroot()
            self.widths = {
                entry.attrib["Name"]: min(int(entry.attrib["NumberOfComponents"]), 2)
                for entry in root.iterfind(".//PCellData/PDataArray")
            }
            self.pieces = [Piece(path.parent / e.attrib["Source"]) for e in root.iter("Piece")]
            if not self.pieces:
                raise ValueError("it has no pieces")

    def _check_launch(self) -> None:
        if launch_of(self.path) != self.launch:
            raise Fault(BAD_INPUT, f"{self.path}: a later run has used its folder; read it again")

    def read(self, name: str) -> Array:
        self._check_launch()
        return np.concatenate([piece.read(name) for piece in self.pieces])

    def cells(self, batch: int = 1 << 18) -> Iterator[Cells]:
        """The outlines in batches, since all at once would take several times the file's size."""
        self._check_launch()
        first = 0
        for piece in self.pieces:
            points, nodes, ends = map(piece.read, ("Points", "connectivity", "offsets"))
            starts = np.concatenate([[0], ends[:-1]])
            for at in range(0, len(ends), batch):
                part = slice(at, at + batch)
                places = np.minimum(starts[part, None] + np.arange(4), ends[part, None] - 1)
                with reading(piece.path):
                    corners = points[nodes[places]]
                yield Cells(corners, first + at)
            first += len(ends)


def read_series(path: Path) -> dict[float, Path]:
    """The snapshots that a .pvd file lists, by time."""
    with reading(path):
        entries = ET.parse(path).iter("DataSet")
        series = {float(e.attrib["timestep"]): path.parent / e.attrib["file"] for e in entries}
        if not series:
            raise ValueError("it lists no snapshot")
        return series


def list_snapshots(folder: Path) -> dict[float, tuple[Path, int | None]]:
    """What Snapshot takes for each of a run's snapshots, by time, in either format."""
    index, single = (folder / name for name in SERIES_FILES)
    if single.exists():
        return {time: (single, step) for step, time in enumerate(vtkhdf.read_times(single))}
    return {t: (path, None) for t, path in read_series(index).items()} if index.exists() else {}
