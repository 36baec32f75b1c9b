"""Shallow water against exact solutions."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ressac.figures import Axes, panels
from ressac.vtk import Array, Snapshot

from . import macdonald
from .runs import ORDERS, WATER, Campaign, Run, Settings, print_table

SIZES = (0.1, 0.05, 0.025)
RITTER = {"initial.h": "x < 6 ? 6 : 0", "time.end": 0.3}
STEP = {"model.bed": "x > 6 ? 1 : 0", "initial.h": "x < 6 ? 5 : 1", "time.end": 0.5}
PLATEAUS = ((5.0, 5.7), (6.4, 7.6))  # where the states on the two sides of the step stand


def convergence(runs: Sequence[Run], errors: Sequence[float]) -> list[str]:
    """The errors, then the least-squares slope of their logarithm against that of the cell size."""
    sizes = [run.summary["cells"] ** (-1 / run.summary["dimension"]) for run in runs]
    slope = np.polyfit(np.log(sizes), np.log(errors), 1)[0]
    return [*(f"{error:.{2 - math.floor(math.log10(error))}f}" for error in errors), f"{slope:.2f}"]


def depth_convergence(runs: Sequence[Run]) -> list[str]:
    return convergence(runs, [run.error("h") for run in runs])


def counts(runs: Sequence[Run]) -> list[str]:
    return [f"{run.summary['cells']:,}" for run in runs]


def discharge(snapshot: Snapshot) -> Array:
    return np.asarray(snapshot.read("h") * np.hypot(*snapshot.read("velocity").T))


def draw_surfaces(axes: Axes, title: str, runs: Sequence[Run], depth: Array | None = None) -> None:
    """`runs` has each order on one mesh. The exact `depth` defaults to the run's own."""
    for order, run in zip(ORDERS, runs):
        x, bed, surface = run.profile("bed", "surface")
        axes.plot(x, surface, ".", ms=3, label=f"order {order}")
    exact = runs[0].profile("exact_h")[1] if depth is None else depth
    axes.plot(x, bed + exact, "k", lw=0.8, label="exact")
    if np.ptp(bed) > 0:
        axes.plot(x, bed, color="tab:brown", lw=1, label="bed")
    axes.set(title=title, xlabel="x (m)", ylabel="surface (m)")


def channel_run(campaign: Campaign, name: str, size: float, order: int, change: Settings) -> Run:
    mesh = campaign.mesh(WATER / "channel.geo", size)
    settings = {**change, "mesh.file": mesh, "scheme.order": order, "output.every": ""}
    return campaign.run(f"{name}_{size}_{order}", WATER / "dam_break.ini", settings)


def step_states(run: Run, arrays: tuple[Array, Array]) -> list[str]:
    """The mean of each array over the cells of each plateau."""
    x = np.concatenate([cells.corners[:, :3, 0].mean(axis=1) for cells in run.last().cells()])
    return [f"{each[(x > a) & (x < b)].mean():.4f}" for each in arrays for a, b in PLATEAUS]


def dam_breaks(campaign: Campaign) -> None:
    flows: dict[str, Settings] = {
        f"wet_{flux}": {"scheme.flux": flux} for flux in ("rusanov", "hll", "srnhr")
    }
    flows["ritter"] = RITTER
    series = {
        (name, order): [channel_run(campaign, name, size, order, change) for size in SIZES]
        for name, change in flows.items()
        for order in ORDERS
    }
    print_table(
        ["Flow", "Order", *counts(series["ritter", 1]), "Slope"],
        ([*key, *depth_convergence(runs)] for key, runs in series.items()),
    )

    steps = [channel_run(campaign, "step", SIZES[1], order, STEP) for order in ORDERS]
    h, u = (steps[0].last().read(name) for name in ("exact_h", "exact_u"))
    rows = [["Exact", *step_states(steps[0], (h, h * u))]]
    for order, run in zip(ORDERS, steps):
        last = run.last()
        rows.append([f"Order {order}", *step_states(run, (last.read("h"), discharge(last)))])
    print_table(["Step", "h before", "h after", "q before", "q after"], rows)

    figure, axes = panels(3, "Dam breaks on 11,208 triangles", columns=3)
    figure.set_figwidth(9.5)
    for panel, name, title in zip(axes, ("wet_srnhr", "ritter"), ("wet bed", "dry bed")):
        draw_surfaces(panel, title, [series[name, order][1] for order in ORDERS])
    draw_surfaces(axes[2], "step", steps)
    axes[2].legend()
    campaign.save(figure, "dam-breaks")


def vortex(campaign: Campaign) -> None:
    def mesh(shape: str, size: float) -> Settings:
        if shape == "triangles":
            return {"mesh.file": campaign.mesh(WATER / "square.geo", size)}
        cells = f"{round(12 / size)} {round(12 / size)}"
        return {"mesh.file": "", "mesh.x": "-6 6", "mesh.y": "-6 6", "mesh.cells": cells}

    rows = []
    for shape in ("triangles", "quads"):
        runs = [
            campaign.run(f"vortex_{shape}_{size}", WATER / "vortex.ini", mesh(shape, size))
            for size in (0.4, 0.2, 0.1)
        ]
        label = f"{' / '.join(counts(runs))} {shape}"
        rows += [[label, v, *convergence(runs, [run.error(v) for run in runs])] for v in "hu"]
    print_table(["Mesh", "Variable", "Size 0.4", "0.2", "0.1", "Slope"], rows)


def lake(campaign: Campaign) -> None:
    mesh = campaign.mesh(WATER / "channel.geo", SIZES[0])
    rows = []
    for datum in (0, 4000):
        row = [str(datum)]
        for order in ORDERS:
            settings = {"mesh.file": mesh, "constants.datum": datum, "scheme.order": order}
            name = f"lake_{datum}_{order}"
            last = campaign.run(name, WATER / "lake.ini", {**settings, "time.end": 10}).last()
            row.append(f"{discharge(last).max():.0e}")
        rows.append([*row, f"{np.mean(last.read('h') == 0):.0%}"])
    print_table(["Datum (m)", "Largest discharge, order 1", "Order 2", "Dry cells"], rows)


def macdonald_error(run: Run, depth: macdonald.Depth) -> float:
    x, h = run.profile("h")
    return float(np.mean(abs(h - depth(x))))


def beds(campaign: Campaign) -> None:
    """Thacker's bowl, the bump, and MacDonald's two channels."""
    row_of_cells = ["50", "100", "200", "400"]
    flows = [
        (WATER / "thacker.ini", [f"{n} {n}" for n in (25, 50, 100)], None),
        (WATER / "bump.ini", row_of_cells, None),
        *((macdonald.write_case(d, campaign.folder), row_of_cells, d) for d in macdonald.CHANNELS),
    ]
    titles = ("Thacker, one period", "bump", "MacDonald, long", "MacDonald, short")
    figure, axes = panels(len(flows), "Flows over a bed, each on its second mesh")
    rows = []
    for (case, meshes, depth), title, panel in zip(flows, titles, axes):
        shown = []
        for order in ORDERS:
            runs = [
                campaign.run(
                    f"{case.stem}_{level}_{order}", case, {"mesh.cells": n, "scheme.order": order}
                )
                for level, n in enumerate(meshes)
            ]
            errors = [macdonald_error(run, depth) if depth else run.error("h") for run in runs]
            *sizes, slope = convergence(runs, errors)
            rows.append([title, " / ".join(counts(runs)), str(order), " / ".join(sizes), slope])
            shown.append(runs[1])
        draw_surfaces(panel, title, shown, depth(shown[0].profile()[0]) if depth else None)
    axes[2].legend()
    print_table(["Flow", "Cells", "Order", "L1 error in h (m)", "Slope"], rows)
    campaign.save(figure, "beds")
