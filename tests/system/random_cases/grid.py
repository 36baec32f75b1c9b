"""Writes a mesh whose nodes form a grid, as a Gmsh file."""

import numpy as np

NAMES = {1: "left", 2: "right", 3: "bottom", 4: "top", 5: "near", 6: "far"}
NEAR, FAR = 5, 6


def unit_grid(nx, ny, rng, jitter, grading):
    """The nodes' numbers, x and y, by row and column. Cells widen `grading` times along x."""
    x, y = np.meshgrid(np.linspace(0, 1, nx + 1), np.linspace(0, 1, ny + 1))
    for coordinate, count in ((x, nx), (y, ny)):
        shifts = [rng.uniform(-jitter, jitter) for _ in range((nx - 1) * (ny - 1))]
        coordinate[1:-1, 1:-1] += np.reshape(shifts, (ny - 1, nx - 1)) / count
    if grading != 1:
        x = (grading**x - 1) / (grading - 1)
    return np.arange(x.size).reshape(x.shape), x, y


def grid_cells(shapes, index, rng):
    """Each square of the grid, whole or cut by either diagonal: "quad", "triangle" or "mixed"."""
    corners = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    for a, b, c, d in zip(*map(np.ravel, corners)):
        cuts = [[(a, b, c, d)], [(a, b, c), (a, c, d)], [(a, b, d), (b, c, d)]]
        yield from rng.choice({"quad": cuts[:1], "triangle": cuts[1:], "mixed": cuts}[shapes])


def write_mesh(path, index, nodes, cells, shuffler=None, heights=None):
    """`nodes` are complex. A random `shuffler` renumbers the nodes, the cells and their corners.
    With `heights` by node, the view `ground` has each cell's mean of them."""
    sides = index[:, 0], index[:, -1], index[0], index[-1]
    lines = [(tag, pair) for tag, row in enumerate(sides, 1) for pair in zip(row, row[1:])]
    columns = index.shape[1]
    cells = [(FAR if 2 * (cell[0] % columns) > columns else NEAR, cell) for cell in cells]
    tags = list(range(1, len(nodes) + 1))
    if shuffler:
        for each in (tags, cells, lines):
            shuffler.shuffle(each)
        turns = [(shuffler.randrange(3), shuffler.choice([1, -1])) for _ in cells]
        cells = [(tag, (c[k:] + c[:k])[::way]) for (tag, c), (k, way) in zip(cells, turns)]

    text = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(NAMES)]
    text += [f'{1 + (tag >= NEAR)} {tag} "{name}"' for tag, name in NAMES.items()]
    text += ["$EndPhysicalNames", "$Nodes", len(nodes)]
    text += [f"{tag} {at.real} {at.imag} 0" for tag, at in sorted(zip(tags, nodes.tolist()))]
    text += ["$EndNodes", "$Elements", len(lines) + len(cells)]
    for n, (tag, corners) in enumerate(lines + cells, 1):
        text.append(
            f"{n} {len(corners) - 1} 2 {tag} {tag} " + " ".join(str(tags[k]) for k in corners)
        )
    text.append("$EndElements")
    if heights is not None:
        text += ["$ElementData", 1, '"ground"', 1, 0, 3, 0, 1, len(cells)]
        for n, (_, corners) in enumerate(cells, len(lines) + 1):
            text.append(f"{n} {heights[sorted(corners)].mean()}")
        text.append("$EndElementData")
    path.write_text("".join(f"{line}\n" for line in text))
