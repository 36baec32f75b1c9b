"""Small meshes in the formats of TELEMAC and SMS, for the tests and the fuzzers."""

import struct

# A 3 by 2 grid of unit squares on the bed z = 10 + x - 2 y. Nodes count from 1, row by row.
POINTS = [(x, y) for y in range(3) for x in range(4)]
QUADS = [(n, n + 1, n + 5, n + 4) for n in (1, 2, 3, 5, 6, 7)]
TRIANGLES = [cell for a, b, c, d in QUADS for cell in ((a, b, c), (a, c, d))]
BOUNDARY = [1, 2, 3, 4, 8, 12, 11, 10, 9, 5]  # anticlockwise

WALL, LEVEL, DISCHARGE = (2, 2), (5, 4), (4, 5)
CODES = [DISCHARGE, WALL, WALL, LEVEL, LEVEL, LEVEL, WALL, WALL, DISCHARGE, DISCHARGE]


def selafin(
    variables=("VELOCITY U", "BOTTOM"),
    cells=TRIANGLES,
    *,
    order=">",
    real="f",
    origin=(0, 0),
    date=False,
    planes=0,
    unit="M",
    bed=lambda x, y: 10 + x - 2 * y,
):
    """The last variable holds the bed, and the others 99."""

    def numbers(kind, values):
        return struct.pack(f"{order}{len(values)}{kind}", *values)

    records = [
        b"a grid".ljust(72) + b"SERAFIN ",
        numbers("i", [len(variables), 0]),
        *(name.encode().ljust(16) + unit.encode().ljust(16) for name in variables),
        numbers("i", [1, 0, *origin, 0, 0, planes, 0, 0, int(date)]),
        *[numbers("i", [1959, 12, 2, 21, 13, 0])] * date,
        numbers("i", [len(cells), len(POINTS), len(cells[0]), 1]),
        numbers("i", [node for cell in cells for node in cell]),
        numbers("i", [0] * len(POINTS)),
        *(numbers(real, axis) for axis in zip(*POINTS)),
        numbers(real, [0]),
        *(numbers(real, [99] * len(POINTS)) for _ in variables[1:]),
        numbers(real, [bed(x, y) for x, y in POINTS]),
    ]
    return b"".join(numbers("i", [len(r)]) + r + numbers("i", [len(r)]) for r in records)


def conditions(codes=CODES, first=0):
    """A boundary conditions file, whose rows start at that place in BOUNDARY."""
    rows = list(zip(codes, BOUNDARY))
    return "".join(
        f"{depth} {speed} {speed}  0.000 0.000 0.000 0.000  2  0.000 0.000 0.000  {node} {row} #\n"
        for row, ((depth, speed), node) in enumerate(rows[first:] + rows[:first], 1)
    ).encode()


# Two unit squares side by side, on the same bed.
SMS_2DM = b"""MESH2D
MESHNAME "two squares"
NUM_MATERIALS_PER_ELEM 1
E3T 1 10 20 50 1
E4Q 7 20 30 40 50 4
E3T 2 10 60 50 1
ND 60 0 1 8
ND 10 0.00000000e+000 0 1.0e+001
ND 20 1 0 11
ND 30 2 0 12
ND 40 2 1 10
ND 50 1 1 9
NS 10 20
NS -30
NS 60 -10 "west side"
NS 30 -40 9
BEGPARAMDEF
GM "a model"
ENDPARAMDEF
BEG2DMBC
MAT 4 "pr\xe9"
END2DMBC
"""

QUADRATIC_2DM = b"""MESH2D
ND 1 0 0 0\nND 2 1 0 0\nND 3 2 0 0\nND 4 2 1 0\nND 5 2 2 0\nND 6 1 2 0\nND 7 0 2 0\nND 8 0 1 0
ND 9 1 1 0\nND 10 3 0 0\nND 11 4 0 0\nND 12 3 1 0
E9Q 1 1 2 3 4 5 6 7 8 9 1
E6T 2 3 10 11 12 5 4 0 12.5
E2L 3 1 2 1
NS 1 2 3 10 -11
"""


def basement(columns, rows, bed):
    """A 2DM mesh of crossed unit squares, with bed(x, y) at each centroid and 0 at each node."""
    nodes = [(x, y) for y in range(rows + 1) for x in range(columns + 1)]
    lines = ["MESH2D", "NUM_MATERIALS_PER_ELEM 2"]
    for a in (y * (columns + 1) + x for y in range(rows) for x in range(columns)):
        b, c, d = a + 1, a + columns + 2, a + columns + 1
        for cell in ((a, b, c), (a, c, d)) if sum(nodes[a]) % 2 else ((a, b, d), (b, c, d)):
            x, y = (sum(nodes[node][axis] for node in cell) / 3 for axis in (0, 1))
            corners = " ".join(str(node + 1) for node in cell)
            lines.append(f"E3T {len(lines)} {corners} {int(x > 1)} {float(bed(x, y))!r}")
    lines += [f"ND {number} {x} {y} 0.0" for number, (x, y) in enumerate(nodes, 1)]
    return "\n".join([*lines, ""]).encode()


CELL_2DM = basement(3, 2, lambda x, y: x * y)
