"""Writes the case of a draw of features.py, with its input files, in a frame of frame.py.

Every case lies on a rectangle of 100 x 40 m, before its frame moves it.
"""

import collections
import datetime
import json
import math
import random

import numpy as np

from .features import end_time, watched_variable
from .frame import Frame
from .grid import grid_cells, unit_grid, write_mesh

LENGTH, WIDTH = 100.0, 40.0
BEDS = {
    "flat": "0",
    "cells": "z",
    "slope": "1 - 0.02 * X",
    "step": "(X > 47.3) * 0.8",
    "hills": "1.6 * exp(-((X - 55)^2 + (Y - 17)^2) / 150) - 0.004 * X",
    "rough": "0.4 * sin(0.31 * X) * cos(0.43 * Y) - 0.01 * X",
    "valley": "0.03 * (Y - 20 - 9 * sin(X / 8))^2 + 0.5 * sin(1.3 * X) * cos(1.1 * Y)"
    " + 0.12 * (100 - X)",
}
SURFACES = {
    "dam": "X < 30.3 ? 3 : 1",
    "dry_dam": "X < 30.3 ? 2.5 : -50",
    "dry": "-50",
    "lake": "0.6",
    "reservoir": "X < 12.3 ? 18 : -50",
    "drop": "0.9 + 1.5 * (hypot(X - 25, Y - 22) < 13.1)",
}
RASTER_CORNER = (-10.37, -10.21)  # no centroid then lies on the edge of a pixel
BLOB = "(hypot(X - 25, Y - 22) < 17.1)"
ACROSS = ("v", "velocity_y", "gravity_y", "v_liquid", "v_vapour", "flux_y")


def ground(column, row):
    return 0.7 * math.sin(column / 3) * math.cos(row / 2.5) - column / 50


class Writer:
    """Fills `case`, by section and key, and writes the files that it names into `folder`."""

    def __init__(self, s, folder, frame):
        self.s, self.folder, self.frame = s, folder, frame
        self.k, self.end, self.is_line = frame.scale, end_time(s), s.mesh == "line"
        self.swing = f"sin(9 * T / {self.end})"
        self.case = case = collections.defaultdict(dict)
        case["mesh"], case["model"] = {"refine": s.refine}, {"name": s.model}
        case["time"] = {"end": self.end * self.k, "cfl": s.cfl}
        keys = ("order", "flux", "limiter", "gradient", "alpha")
        case["scheme"] = {key: getattr(s, key) for key in keys if getattr(s, key)}
        self.model = case["model"]
        # What each name that features.py has for a boundary stands for.
        self.boundaries = collections.defaultdict(lambda: {"type": "open"})

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def table(self, name, rows, factor):
        """The rows' times are shares of the run."""
        lines = [f"{share * self.end * self.k},{value * factor}\n" for share, value in rows]
        return self.write(f"{name}.csv", "time,value\n" + "".join(lines))

    def add_polygon(self, name, *corners):
        ring = [self.frame.point(*corner) for corner in (*corners, corners[0])]
        path = self.write(f"{name}.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
        self.case[f"input.{name}"] = {"file": path, "crs": "local"}
        self.case["mesh"]["crs"] = "local"

    def add_raster(self, name, value, sampling):
        x, y = self.frame.point(*RASTER_CORNER)
        head = f"ncols 40\nnrows 20\nxllcorner {x}\nyllcorner {y}\ncellsize {3 * self.k}\n"
        rows = [" ".join(f"{value(i, j):.3f}" for i in range(40)) + "\n" for j in range(20)]
        path = self.write(f"{name}.asc", head + "".join(rows))
        self.case[f"input.{name}"] = {"file": path, "sampling": sampling}

    def add_netcdf(self, name, value):
        """The raster of add_raster, as one of two variables."""
        from scipy.io import netcdf_file

        with netcdf_file(self.folder / f"{name}.nc", "w") as file:
            for axis, count, low in zip("xy", (40, 20), self.frame.point(*RASTER_CORNER)):
                file.createDimension(axis, count)
                centres = low + 3 * self.k * (np.arange(count) + 0.5)
                file.createVariable(axis, "d", (axis,))[:] = centres
            for variable, factor in (("error", 0.01), ("height", 1)):
                rows = [[factor * value(i, 19 - j) for i in range(40)] for j in range(20)]
                file.createVariable(variable, "d", ("y", "x"))[:] = rows
        self.case[f"input.{name}"] = {"file": f"{name}.nc", "variable": "height"}

    def add_hydrograph(self):
        rows = [(0, 0), (0.15, 0), (0.4, 70), (1, 5), (2, 5)]
        self.case["input.flood"] = keys = {"file": self.table("flood", rows, self.k)}
        if self.s.zone:
            start, run = datetime.datetime(2024, 5, 1), datetime.timedelta(0, self.end * self.k)
            lines = [f"{start + share * run},{value * self.k}\n" for share, value in rows]
            self.write("flood.csv", "date,value\n" + "".join(lines))
            keys["zone"] = self.s.zone

    def add_mesh(self):
        s, mesh = self.s, self.case["mesh"]
        if self.is_line:
            (x0, y0), (x1, y1) = self.frame.point(0, 0), self.frame.point(LENGTH, WIDTH)
            mesh.update(x=f"{x0} {x1}", y=f"{y0} {y1}", cells=3 * s.nx)
            if s.grading > 1:
                share = f"({s.grading}^(X / {LENGTH}) - 1) / {s.grading - 1}"
                mesh["map_x"] = f"{x0} + {LENGTH * self.k} * {share}"
            return
        rng, ny = random.Random(s.seed), 1 if s.mesh == "strip" else s.ny
        index, x, y = unit_grid(s.nx, ny, rng, s.jitter, s.grading)
        cells = list(grid_cells("quad" if s.mesh == "strip" else s.mesh, index, rng))
        if s.hole and ny > 3:
            hole = set(index[-3:-1, 1:4].ravel())
            cells = [cell for cell in cells if not hole.issuperset(cell)]
        nodes = self.frame.place(LENGTH * x, WIDTH * y).ravel()
        mesh["file"] = "mesh.msh"
        heights = None
        if s.bed == "cells":
            mesh["elevation"], heights = "ground", (0.8 * np.sin(9 * x) * np.cos(5 * y)).ravel()
        shuffler = self.frame.renumbers and rng
        write_mesh(self.folder / "mesh.msh", index, nodes, cells, shuffler, heights)

    def add_bed(self):
        s, bed = self.s, BEDS.get(self.s.bed, "terrain")
        if s.bed == "netcdf":
            self.add_netcdf(bed, ground)
        elif bed == "terrain":
            self.add_raster(bed, ground, s.bed)
        if s.breach == "table":
            rows = [(0, 3), (0.2, 3), (0.5, 0), (1, 0)]
            self.case["input.crest"] = {"file": self.table("crest", rows, 1)}
        if s.breach:
            crest = "crest" if s.breach == "table" else f"max(0, 3 - 6 * T / {self.end})"
            bed += f" + (X > 31.7 && X < 44.1) * {crest}"
        self.model["bed"] = f"{self.frame.datum} + {bed}"
        self.case["initial"]["surface"] = f"{self.frame.datum} + ({SURFACES[s.water]})"

    def add_friction(self):
        kind, factor = self.s.manning, self.k**-0.5
        values = {"field": "0.02 + 0.0004 * X", "polygon": "0.03 + 0.05 * wood"}
        values["classes"] = "cover == 2 ? 0.08 : 0.03"
        if kind == "classes":
            self.add_raster("cover", lambda column, row: (column // 4 + row // 5) % 3, "nearest")
        if kind:
            self.model["manning"] = f"{factor} * ({values.get(kind, 0.03)})"
        if kind == "region" and not self.is_line:
            self.case["region.far"] = {"manning": 0.08 * factor}
        if kind == "polygon":
            self.add_polygon("wood", (20.1, -3), (71.3, 4.4), (58.7, 33.1))

    def add_rain(self):
        s, k = self.s, self.k
        if s.rain in ("table", "steps", "roof_storm"):
            rows = [(0, 0), (0.21, 0.004), (0.3, 0), (0.62, 0.002), (1, 0)]
            self.case["input.storm"] = {"file": self.table("storm", rows, 1 / k)}
            self.case["input.storm"]["interpolation"] = "step" if s.rain == "steps" else "linear"
        if s.rain == "total":
            rows = [(0, 0), (0.21, 0), (0.3, 0.01), (0.62, 0.012), (1, 0.03)]
            self.case["input.storm"] = {"file": self.table("storm", rows, 1), "accumulated": "yes"}
        if s.rain.startswith("roof"):
            self.add_polygon("roof", (61.3, 2.1), (66.9, 3.7), (64.1, 36.3), (59.7, 35.1))
        rains = {
            "steady": 1e-3 / k,
            "patch": f"{5e-3 / k} * (abs(X - 100 * T / {self.end}) < 17.3)",
            "roof": f"{5e-3 / k} * roof",
            "roof_storm": "4 * roof * storm",
        }
        if s.rain:
            self.model["rain"] = rains.get(s.rain, "storm")
        if s.infiltration:
            losses = {"steady": 2e-3 / k, "horton": f"{5e-3 / k} * exp(-T / 8)"}
            self.model["infiltration"] = losses[s.infiltration]

    def add_source(self):
        kind, k = self.s.source, self.k
        x, y = self.frame.point(18.3 if kind == "pump" else 71.7, 13.9)
        table = self.table("pipe", [(0, 0), (0.3, 0), (0.4, 20), (1, -5)], k)
        discharge = {"pump": -15 * k, "table": f"file:{table}"}.get(kind, 8 * k)
        radius = 0 if kind == "point" else 6 * k
        self.case["source.pipe"] = {"x": x, "y": y, "radius": radius, "discharge": discharge}

    def add_shallow_water(self):
        k, datum = self.k, self.frame.datum
        self.add_bed()
        self.add_friction()
        self.add_rain()
        if self.s.coriolis and not self.is_line:
            self.model["coriolis"] = 0.02 * self.frame.mirror / k
        if self.s.source:
            self.add_source()
        rows = [f"{datum + h},{q * k}\n" for h, q in [(0.6, 0), (1, 15), (2, 90), (6, 700)]]
        curve = self.write("rating.csv", "surface (m),discharge (m3/s)\n" + "".join(rows))
        if self.s.left == "hydrograph":
            self.add_hydrograph()
        self.boundaries.update(
            discharge={"type": "inflow", "discharge": 30 * k},
            hydrograph={"type": "inflow", "discharge": "flood"},
            level={"type": "level", "surface": datum + 0.6},
            tide={"type": "level", "surface": f"{datum} + 0.8 + 0.7 * sin(T / 3)"},
            rating={"type": "rating", "curve": curve},
            outflow={"type": "outflow", "discharge": 6 * k},
        )

    def set_ends(self, inlet, outlet=None):
        inlet, outlet = {"type": "inflow", **inlet}, outlet and {"type": "outflow", **outlet}
        self.boundaries.update(dict.fromkeys(["discharge", "hydrograph", "tide"], inlet))
        if outlet:
            self.boundaries.update(dict.fromkeys(["level", "rating", "outflow"], outlet))

    def add_gas(self):
        self.case["initial"] = {"rho": f"0.125 + 0.875 * {BLOB}", "p": f"0.1 + 0.9 * {BLOB}"}
        if self.s.varying == "space":
            self.model["section"] = "1 + 0.5 * sin(X / 15)"
        if self.s.varying == "time":
            self.model["heating"] = f"{0.01 / self.k} * (X > 50.3) * (1 + {self.swing})"
        self.set_ends({"rho": 0.3, "p": f"0.2 + 0.05 * {self.swing}"}, {"p": 0.1})

    def add_two_fluids(self):
        is_slow = self.s.model == "semi_implicit"
        self.model["name"] = "two_fluid"
        self.model["gravity_x"], self.model["gravity_y"] = self.frame.vector(0.05 / self.k, 0)
        pressure = "1e5" if is_slow else f"1e5 + 3e4 * {BLOB}"
        self.case["initial"] = {"void": f"0.3 + 0.4 * {BLOB}", "p": pressure}
        u, v = self.frame.vector(2, 0)
        inlet = {"void": 0.5, "u_liquid": u, "v_liquid": v, "u_vapour": u, "v_vapour": v}
        self.set_ends(inlet, {"p": 1e5})
        if is_slow:
            self.case["scheme"] = {"integrator": "semi_implicit", "order": self.s.order}
            del self.case["time"]["cfl"]

    def add_sound(self):
        self.case["initial"] = {"p": "exp(-((X - 25)^2 + (Y - 22)^2) / 200)"}
        if self.s.varying:
            self.model["rho0"] = "1.2 + 0.01 * X"
        self.set_ends({"p": self.swing}, {"p": 0})

    def add_darcy_flow(self):
        self.case["darcy"] = {"conductivity": f"{self.k} * (1 + 0.5 * sin(X / 9))"}
        for side, head in {"left": 100, "right": 0}.items():
            self.case[f"darcy.boundary.{side}"] = {"type": "dirichlet", "value": head}
        if not self.is_line:
            self.case["darcy.boundary.default"] = {"type": "wall"}

    def add_scalar(self):
        s, model, vector = self.s, self.model, self.frame.vector
        self.case["initial"] = {"c": f"0.1 + 0.7 * {BLOB}"}
        self.set_ends({"c": f"0.5 + 0.4 * {self.swing}"})
        is_straight = s.mesh in ("line", "strip") or s.sides == "wall"
        if s.model == "scalar":
            across = "0" if is_straight else "0.2 * c^2"
            model["flux_x"], model["flux_y"] = vector("c^3 + 0.3 * c", across)
        elif s.coupling == "darcy":
            self.add_darcy_flow()
        else:
            u = {"space": "0.4 + Y / 40", "time": f"0.3 + {self.swing}"}.get(s.varying, "1")
            model["velocity_x"], model["velocity_y"] = vector(u, 0 if is_straight else 0.3)
        if s.coupling == "source":
            model["source"] = f"{0.05 / self.k} * c * (0.9 - c)"
        if s.coupling == "viscosity":
            model["viscosity"] = 0.5 * self.k
        if s.model == "diffusion":
            model["diffusivity"], self.case["scheme"] = 0.5 * self.k, {}
            self.case["time"] = {"end": self.end * self.k, "dt": self.end * self.k / 40}

    def add_physics(self):
        s = self.s
        adders = {"shallow_water": self.add_shallow_water, "euler": self.add_gas}
        adders |= dict.fromkeys(["two_fluid", "semi_implicit"], self.add_two_fluids)
        adders |= dict.fromkeys(["acoustics", "linearised_euler"], self.add_sound)
        adders.get(s.model, self.add_scalar)()
        if s.stream and s.model in ("shallow_water", "euler"):
            stream = self.frame.vector(0.7, 0 if self.is_line else 0.2)
            self.case["initial"].update(zip("uv", stream))

    def add_boundaries(self):
        s = self.s
        self.boundaries["wall"] = {"type": "wall"}
        self.case["boundary.left"] = dict(self.boundaries[s.left])
        self.case["boundary.right"] = dict(self.boundaries[s.right])
        if s.sides == "periodic" and s.mesh not in ("line", "strip"):
            self.case["boundary.bottom"] = {"type": "periodic", "partner": "top"}
        if not self.is_line:
            self.case["boundary.default"] = {"type": "open" if s.sides == "open" else "wall"}

    def add_stepping(self):
        s = self.s
        if s.local:
            self.case["time"]["stepping"] = "local"
        if s.steady:
            self.case["time"]["steady"] = 2e-3
        if s.adapt:
            self.case["adapt"] = {"levels": s.adapt}
        if s.adapt and s.where:
            edge = "60.7" if s.where == "space" else f"20.7 + 70 * T / {self.end}"
            self.case["adapt"]["where"] = f"X < {edge} ? {s.adapt} : 0"

    def add_outputs(self):
        s, case, point = self.s, self.case, self.frame.point

        def end(x, y):
            return " ".join(map(str, point(x, y)[: 1 if self.is_line else 2]))

        for name, x, y in [("a", 23.1, 9.3), ("b", 77.7, 21.9)]:
            case[f"gauge.{name}"] = dict(zip("xy", point(x, y)), sampling=s.gauge_sampling)
        for name, y in [("low", 7.13), ("high", 22.37)]:
            case[f"line.{name}"] = {"from": end(0.37, y), "to": end(99.71, y + 0.3), "points": 60}
        case["cross_section.cut"] = {"from": end(52.13, -5)}
        if not self.is_line:
            case["cross_section.cut"]["to"] = end(49.71, 45)
        case["integral.square"] = {"value": f"{watched_variable(s)}^2"}
        case["output"] = {"merge": s.merge}
        shares = {"every": s.every, "gauge_every": s.gauge_every}
        case["output"] |= {key: share * self.end * self.k for key, share in shares.items() if share}


def write_case(s, folder, frame=None):
    """Returns the case as text by section and key. Its files go into `folder`."""
    folder.mkdir(exist_ok=True)
    writer = Writer(s, folder, frame or Frame())
    writer.add_mesh()
    writer.add_physics()
    writer.add_boundaries()
    writer.add_stepping()
    writer.add_outputs()
    left_out = ACROSS if writer.is_line else ()
    return {
        section: {k: writer.frame.field(str(v)) for k, v in keys.items() if k not in left_out}
        for section, keys in writer.case.items()
    }


def changed(case, **sections):
    return {name: case.get(name, {}) | sections.get(name, {}) for name in case | sections}


def text_of(case):
    return "".join(
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in case.items()
    )
