"""The two-fluid model: Ransom's faucet, the jet, and the variants of Mohamed's thesis (2005)."""

from __future__ import annotations

import itertools
import math
from pathlib import Path

import numpy as np

from ressac.figures import panels
from ressac.plot_fields import Canvas

from .runs import ORDERS, TWO_FLUID, Campaign, Run, Settings, print_table

END = 0.6
MARGIN = 0.05  # how far the void of a variant that holds may stray from Ransom's range
LADDER = (50, 100, 150, 200, 400, 500, 1000)

Mesh = tuple[str, Path, Settings]  # a name for its runs, a case, and the settings that mesh it


def line(cells: int) -> Mesh:
    return f"line_{cells}", TWO_FLUID / "faucet_1d.ini", {"mesh.cells": cells}


def grid(shape: str, columns: int = 48) -> Mesh:
    settings = {"mesh.shape": shape, "mesh.cells": f"{columns} 10"}
    return f"{shape}_{columns}", TWO_FLUID / "faucet.ini", settings


def pipe(campaign: Campaign, size: float) -> Mesh:
    mesh = campaign.mesh(TWO_FLUID / "pipe.geo", size)
    return f"pipe_{size}", TWO_FLUID / "faucet_gmsh.ini", {"mesh.file": mesh}


def faucet(
    campaign: Campaign, mesh: Mesh, tag: object, change: Settings, *, may_diverge: bool = False
) -> Run:
    name, case, meshing = mesh
    settings = {**meshing, **change}
    return campaign.run(f"faucet_{name}_{tag}", case, settings, may_diverge=may_diverge)


def void_range(run: Run, digits: int = 4) -> str:
    void = run.last().read("void")
    return f"{void.min():.{digits}f} to {void.max():.{digits}f}"


def errors(campaign: Campaign) -> None:
    meshes = [line(cells) for cells in (100, 200, 400, 800, 1600)]
    meshes += [grid(shape) for shape in ("quad", "crossed", "triangle")]
    meshes += [pipe(campaign, size) for size in (0.2, 0.1, 0.05)]
    runs = {
        mesh[0]: [faucet(campaign, mesh, order, {"scheme.order": order}) for order in ORDERS]
        for mesh in meshes
    }
    runs["rusanov"] = [
        faucet(campaign, meshes[-3], f"rusanov_{n}", {"scheme.flux": "rusanov", "scheme.order": n})
        for n in ORDERS
    ]
    rows = [
        [name, f"{pair[0].summary['cells']:,}"]
        + [text for run in pair for text in (f"{run.error('void'):#.3g}", void_range(run))]
        for name, pair in runs.items()
    ]
    print_table(["Mesh", "Cells", "L1, order 1", "Void", "L1, order 2", "Void"], rows)

    figure, (axes,) = panels(1, "Ransom's faucet at t = 0.6 s, on Gmsh triangles", height=2.8)
    for name, order in (("pipe_0.2", 1), ("pipe_0.2", 2), ("pipe_0.05", 1), ("pipe_0.05", 2)):
        run = runs[name][order - 1]
        x, void, exact = run.profile("void", "exact_void")
        axes.plot(x, void, lw=1.2, label=f"{run.summary['cells']:,} cells, order {order}")
    axes.plot(x, exact, "k", lw=0.8, label="exact")
    axes.set(xlabel="x (m)", ylabel="void")
    axes.legend()
    campaign.save(figure, "faucet")


def jet(campaign: Campaign) -> None:
    run = campaign.run("jet", TWO_FLUID / "jet.ini", {"output.every": ""})
    snapshot = run.last()
    title = f"The jet at t = {run.summary['time']:g} s, and the path of a free fall"
    figure = Canvas(snapshot).draw(snapshot.read("void"), "void", title)
    x = np.linspace(0, 4, 50)
    figure.axes[0].plot(x, 1.4 - 9.81 / 2 * (x / 10) ** 2, "--", color="tab:red", lw=1)
    figure.set_size_inches(7.5, 3.6)
    campaign.save(figure, "jet")
    print_table(["Cells", "Void"], [[run.summary["cells"], void_range(run)]])


def limits(campaign: Campaign) -> None:
    rows = []
    for drag, order in itertools.product((0, 1), ORDERS):
        change = {"time.end": 2, "scheme.order": order, "model.drag_quadratic": drag}
        run = faucet(campaign, pipe(campaign, 0.2), f"steady_{drag}_{order}", change)
        u, v = abs(run.last().read("velocity_vapour")).max(axis=0)
        rows.append([str(drag), str(order), f"{run.error('void'):.2g}", f"{u:.2g}", f"{v:.2g}"])
    print_table(["Drag", "Order", "L1 at t = 2", "Largest u_vapour (m/s)", "v_vapour"], rows)

    rows = []
    for void in (0.999, 0.6, 0.2, 0.1, 0.05, 0.03, 0.01, 0.001, 1e-4):
        run = faucet(campaign, line(100), f"void_{void}", {"constants.void0": void})
        speed = abs(run.last().read("velocity_vapour")).max()
        share = run.summary["fallback_share"]
        rows.append([str(void), f"{run.error('void'):.2g}", f"{speed:.0f}", f"{share:.1%}"])
    print_table(["Initial void", "L1", "Vapour's speed at the end (m/s)", "Fallback"], rows)


def failure(run: Run, void0: float) -> str:
    """Why a run does not hold, or nothing if it does."""
    if not math.isclose(run.summary["time"], END):
        ending = "stalls" if run.summary["status"] == "done" else "diverges"
        return f"{ending} at {run.summary['time']:.2f} s"
    void, peak = run.last().read("void"), 1 - (1 - void0) * 10 / (10 + 9.81 * END)
    if void.min() < void0 - MARGIN or void.max() > peak + MARGIN:
        return f"void {void_range(run, 2)}"
    return ""


def climb(campaign: Campaign, tag: str, change: Settings) -> str:
    """Refines until the variant fails."""
    held = "none"
    for cells in LADDER:
        settings = {**change, "time.steps": 300 * cells}
        run = faucet(campaign, line(cells), tag, settings, may_diverge=True)
        if failure(run, 0.2):
            return f"{held} ({cells:,}: {failure(run, 0.2)})"
        held = f"{cells:,}"
    return f"{held}, the finest tried"


def variants_1d(campaign: Campaign) -> None:
    def cell(interfacial: str, fraction: str, nu: float, alpha: int) -> str:
        change = {
            "model.interfacial_pressure": interfacial,
            "scheme.interface_fraction": fraction,
            "scheme.pressure_gradient": "green",
            "scheme.nu": nu,
            "scheme.alpha": alpha,
            "time.cfl": 0.5,
        }
        return climb(campaign, f"{interfacial}_{fraction}_{nu}_{alpha}", change)

    variants = itertools.product(("no", "yes"), ("mean", "predicted"), (0.25, 0.5))
    print_table(
        ["interfacial_pressure", "interface_fraction", "nu", "alpha = 1", "alpha = 2"],
        ([*variant, cell(*variant, 1), cell(*variant, 2)] for variant in variants),
    )


def variants_2d(campaign: Campaign) -> None:
    def cell(mesh: Mesh, void0: float, gradient: str, nu: float) -> str:
        change = {
            "constants.void0": void0,
            "model.interfacial_pressure": "no",
            "scheme.pressure_gradient": gradient,
            "scheme.nu": nu,
            "scheme.alpha": 2,
            "time.cfl": 0.3,
            "time.steps": 150000,
        }
        run = faucet(campaign, mesh, f"{void0}_{gradient}_{nu}", change, may_diverge=True)
        return failure(run, void0) or f"holds, {run.error('void'):#.2g}"

    meshes = [grid("crossed", 24), grid("crossed"), grid("triangle", 24), pipe(campaign, 0.2)]
    variants = itertools.product((0.6, 0.2), ("green", "least_squares"), (0.25, 0.5))
    print_table(
        ["Void", "pressure_gradient", "nu", *(mesh[0] for mesh in meshes)],
        ([*variant, *(cell(mesh, *variant) for mesh in meshes)] for variant in variants),
    )
