"""Maps of a snapshot's arrays, and profiles beside the exact solution."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import sampling
from .common import Json, reading
from .figures import DPI, Choice, Figures, labelled, plain, stack, summary_beside
from .sampling import OUTSIDE, Box, Cut
from .vtk import Array, Snapshot, read_series

MAP_INCHES = 8.0  # along the longer side
LONGEST_TRUE_ASPECT = 15  # a longer domain is stretched across
CHANNEL_ASPECT = 4  # a longer domain gets a profile even without an exact solution
DRY_DEPTH = 1e-6  # m


@dataclass
class Variable:
    """One number per cell: a scalar array, or a component of a vector."""

    name: str
    unit: str
    array: str
    component: int | None

    def read(self, snapshot: Snapshot) -> Array:
        values = snapshot.read(self.array)
        return values if self.component is None else values[:, self.component]


def list_variables(snapshot: Snapshot, summary: Json) -> list[Variable]:
    """The summary names the variables in the order of the arrays' components."""
    variables = [
        Variable(array + suffix, "", array, component if suffix else None)
        for array, width in snapshot.widths.items()
        if array not in ("cell_id", "rank") and not array.startswith("exact_")
        for component, suffix in enumerate(["_x", "_y"] if width == 2 else [""])
    ]
    units = summary.get("units", {})
    if len(units) == len(variables):
        for variable, (name, unit) in zip(variables, units.items()):
            variable.name, variable.unit = name, unit
    return variables


def dry_cells(snapshot: Snapshot, array: str) -> Array | None:
    """Where an array of shallow water describes no water."""
    if not {"h", "bed", "max_surface"} <= snapshot.widths.keys():
        return None
    if array in ("h", "surface", "velocity"):
        return snapshot.read("h") <= DRY_DEPTH
    if array in ("max_surface", "max_speed", "arrival_time"):
        return np.asarray(snapshot.read("max_surface") - snapshot.read("bed") <= DRY_DEPTH)
    return None


class Canvas:
    """The frame and the pixels that all the maps of a snapshot share."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.box: Box = sampling.bounds(snapshot.read("Points"))
        relative = np.maximum(self.box.size / self.box.size.max(), 1 / LONGEST_TRUE_ASPECT)
        self.inches = relative * min(MAP_INCHES, 0.75 * MAP_INCHES / relative[1])
        width, height = np.ceil(self.inches * DPI).astype(int)
        self.image = sampling.rasterise(snapshot, self.box, width, height)

    def draw(self, values: Array, label: str, title: str) -> Figure:
        """A cell whose value is not finite is grey."""
        wide = self.inches[0] > 2 * self.inches[1]
        margins = (1.2, 1.7) if wide else (2.6, 1.0)
        figure = Figure(figsize=np.maximum(self.inches + margins, (5, 0)), constrained_layout=True)
        axes = figure.add_subplot(xlabel="x (m)", ylabel="y (m)", title=plain(title))
        (left, bottom), (right, top) = self.box.low, self.box.high
        frame = {"extent": (left, right, bottom, top), "origin": "lower", "aspect": "auto"}
        inside = self.image != OUTSIDE
        axes.imshow(np.where(inside, 0.15, np.nan), cmap="gray_r", vmin=0, vmax=1, **frame)
        pixels = np.where(inside, values[self.image], np.nan)
        shown = axes.imshow(pixels, interpolation="nearest", **colours(values), **frame)
        axes.set_box_aspect(self.inches[1] / self.inches[0])
        axes.ticklabel_format(useOffset=False)
        place = {"location": "bottom", "aspect": 50} if wide else {}
        ticks = MaxNLocator(integer=True) if values.dtype.kind == "i" else None
        figure.colorbar(shown, ax=axes, label=label, ticks=ticks, **place)
        return figure


def colours(values: Array) -> Json:
    """A few ranks get a colour each. A field well to both sides of zero is centred on it."""
    if values.dtype.kind == "i" and values.max() < 20:
        count = int(values.max()) + 1
        palette = ListedColormap(
            colormaps["tab20"](np.arange(count) * 2 % 20 + np.arange(count) // 10)
        )
        return {"cmap": palette, "vmin": -0.5, "vmax": count - 0.5}
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    size = max(-low, high)
    if min(-low, high) > 0.2 * size:
        return {"cmap": "coolwarm", "vmin": -size, "vmax": size}
    margin = 0.05 * (size or 1) if high - low <= 1e-12 * size else 0  # only rounding varies
    return {"cmap": "viridis", "vmin": low - margin, "vmax": high + margin}


def is_uniform(values: Array) -> bool:
    return bool((values == values[0]).all())


def draw_maps(
    snapshot: Snapshot, canvas: Canvas, variables: list[Variable], choice: Choice, title: str
) -> Figures:
    units = {variable.array: variable.unit for variable in variables}
    for array, unit in units.items():
        if not choice.wants(array):
            continue
        values = snapshot.read(array)
        name = array if values.ndim == 1 else f"|{array}|"
        values = values if values.ndim == 1 else np.hypot(values[:, 0], values[:, 1])
        dry = dry_cells(snapshot, array)
        if dry is not None:
            values[dry] = np.nan
        if not choice.fields and array != variables[0].array and is_uniform(values):
            continue
        stem = re.sub(r"[^\w.-]", "_", array)
        yield f"map_{stem}", canvas.draw(values, labelled(name, unit), title)
    if choice.wants("rank") and len(snapshot.pieces) > 1:
        yield "map_rank", canvas.draw(snapshot.read("rank"), "rank", title)


def best_cut(snapshot: Snapshot, box: Box, axis: Array, values: Array) -> Cut:
    """Through the middle and along the axis, unless the values vary far more across it."""
    middle = (box.low + box.high) / 2
    along, across = (sampling.cut(snapshot, middle, way) for way in (axis, axis[::-1] * (-1, 1)))
    spread = [np.ptp(values[line.cells]) if len(line.cells) else -1 for line in (along, across)]
    return across if spread[1] > 4 * spread[0] else along


def draw_profile(snapshot: Snapshot, line: Cut, variables: list[Variable], title: str) -> Figure:
    if np.abs(line.direction).min() == 0:
        axis = int(np.abs(line.direction).argmax())
        position, across = line.centres[:, axis], f"{'xy'[axis]} (m)"
    else:
        position = (line.centres - line.centres[0]) @ line.direction
        across = "distance from ({:.6g}, {:.6g}) (m)".format(*line.centres[0])
    figure, axes = stack([labelled(v.name, v.unit) for v in variables], across, title)
    for panel, variable in zip(axes, variables):
        values = variable.read(snapshot)[line.cells]
        panel.plot(position, values, ".-" if len(values) < 500 else "-", ms=4, label="computed")
        if f"exact_{variable.name}" in snapshot.widths:
            exact = snapshot.read(f"exact_{variable.name}")[line.cells]
            panel.plot(position, exact, "k", lw=0.9, label="exact")
        if variable.name == "surface" and "bed" in snapshot.widths:
            bed = snapshot.read("bed")[line.cells]
            if np.ptp(bed) > 0:
                panel.plot(position, bed, color="tab:brown", label="bed")
        if len(panel.lines) > 1:
            panel.legend()
    return figure


def draw(path: Path, choice: Choice) -> Figures:
    series, summary = read_series(path), summary_beside(path)
    time = choice.nearest(series)
    snapshot = Snapshot(series[time])
    with reading(series[time]):
        variables = list_variables(snapshot, summary)
        canvas = Canvas(snapshot)
    title = f"{summary.get('model', 'solution')}, {len(snapshot.read('rank')):,} cells"
    if len(series) > 1 or time > 0:
        title += f", t = {time:.6g} s"

    is_row = summary.get("dimension") == 1
    if not is_row:
        yield from draw_maps(snapshot, canvas, variables, choice, title)

    axis, aspect = sampling.long_axis(canvas.image, canvas.box)
    wanted = [v for v in variables if choice.wants(v.name, v.array)]
    exact = [v for v in wanted if f"exact_{v.name}" in snapshot.widths]
    if not choice.fields:
        # Flood maps, a flat bed and a row's cross velocity would only fill the page.
        wanted = exact or [v for v in wanted if not v.array.startswith(("max_", "arrival_", "bed"))]
        wanted = [v for v in wanted if not (is_row and v.component == 1)]
    if not wanted or not (exact or is_row or choice.fields or aspect > CHANNEL_ASPECT):
        return
    axis = np.array([1.0, 0.0]) if is_row else axis
    line = best_cut(snapshot, canvas.box, axis, wanted[0].read(snapshot))
    if len(line.cells):
        yield "profile", draw_profile(snapshot, line, wanted, title)
