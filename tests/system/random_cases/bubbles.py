"""Seeded random two-fluid cases, each with the check that physics makes of it."""

import numpy as np

G, WATER = 9.81, 988.07


def drag_in_still_liquid(rng):
    """(case text, check) for a layer of extra bubbles that rises through still, bubbly water.

    Drag holds the slip at (rho_l - rho_v) g / (C rho_v), so the flux of the vapour's mass depends
    on the void alone, and the void keeps its value along each characteristic.
    """
    integrator, order = rng.choice(["explicit", "semi_implicit"]), rng.choice([1, 2])
    shape = rng.choice(["line", "quad", "triangle", "crossed"])
    explicit = integrator == "explicit"
    rows = rng.randint(30, 40) if explicit else rng.randint(40, 100)
    columns = rng.randint(1, 2) if explicit else rng.randint(2, 3)
    height, drag = rng.uniform(0.5, 1), 10 ** rng.uniform(4.3, 5)
    low, bump = 10 ** rng.uniform(-2.5, -1.5), 10 ** rng.uniform(-2.3, -1.5)
    centre, width = height * rng.uniform(0.3, 0.4), height * rng.uniform(0.06, 0.09)

    def slip(pressure):
        return WATER * G / (drag * (pressure / 1e5) ** (1 / 1.4))

    end = rng.uniform(0.1, 0.25) * height / slip(1e5)
    if explicit:  # sound sets its step
        end = min(end, (0.4 if shape == "line" else 0.1) * height)
    above = f"{width} * (1 - tanh((x - {centre}) / {width}))"  # the integral of the bump's shape
    p = f"1e5 + {WATER * G} * ({1 - low} * ({height} - x) - {bump} * {above})"
    u = f"{slip(1e5)} * (1e5 / ({p}))^(1 / 1.4)"
    extra = f"{bump} / cosh((x - {centre}) / {width})^2"
    mesh, walls = f"cells = {rows}", ""
    if shape != "line":
        mesh = f"y = 0 {height * columns / rows}\ncells = {rows} {columns}\nshape = {shape}"
        walls = "[boundary.default]\ntype = wall\n"
    text = (
        f"[mesh]\nx = 0 {height}\n{mesh}\n"
        f"[model]\nname = two_fluid\ngravity_x = -{G}\ndrag_linear = {drag}\n"
        f"[scheme]\nintegrator = {integrator}\norder = {order}\n"
        f"[time]\nend = {end}\n"
        f"[initial]\nvoid = {low} + {extra}\np = {p}\n"
        f"u_liquid = -{extra} * {u}\nu_vapour = (1 - {extra}) * {u}\n"
        f"[boundary.left]\ntype = inflow\nvoid = {low}\nu_liquid = 0\nu_vapour = {u}\n"
        f"[boundary.right]\ntype = outflow\np = 1e5\nvoid = {low}\n{walls}"
    )

    expected = end * slip(1e5 + WATER * G * (height - centre))

    def check(result):
        cells = result.cells()
        excess, row = (cells["void"] - low) / bump, (cells["x"] * rows / height).astype(int)
        profile = np.bincount(row, excess * cells["area"]) / np.bincount(row, cells["area"])
        x = (np.arange(rows) + 0.5) * height / rows
        # The explicit step's ends are of order 1, and leave a layer that rises with the bubbles.
        first, last = (4 + int(expected * rows / height), rows - 5) if explicit else (0, rows)
        profile, x = profile[first:last], x[first:last]
        # At order 1 its triangles hold the right void only on average, and the run says so.
        rough = "checkerboard" in result.stderr
        assert rough == (explicit and order == 1 and shape in ("triangle", "crossed"))
        values = profile if rough else excess[(row >= first) & (row < last)]

        slack = 0.02 + 0.01 * low / bump
        assert -slack < values.min() and values.max() < 1 + slack, "the void leaves its range"
        stripes = abs(np.diff(profile)).sum() - (2 * profile.max() - profile[0] - profile[-1])
        assert stripes < 2 * slack, f"the void has stripes of {stripes:.3f} of its bump"
        risen = np.average(x, weights=np.maximum(profile - 0.2, 0)) - centre
        assert abs(risen - expected) < 0.1 * expected + 0.25 * height / rows, "the wrong speed"

    return text, check
