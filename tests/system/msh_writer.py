"""Writes small MSH files, also in the forms that gmsh reads but does not write.

Nodes are {tag: (x, y) or (x, y, z)}, elements are (physical tag, node tags...) and are numbered
from `first`, and names are (dimension, tag, bytes).
"""

import struct

TYPES = {2: 1, 3: 2, 4: 3}  # Gmsh's element type, by the number of nodes


class Writer:
    """`order` is None for text, or struct's < or > for binary. `size` is the code of a size_t."""

    def __init__(self, version, order, size):
        self.version, self.order, self.size = version, order, size
        self.tag = "n" if version == "4.1" else "i"
        self.parts = []

    def text(self, line):
        self.parts.append((line if isinstance(line, bytes) else str(line).encode()) + b"\n")

    def record(self, codes, *values):
        """The codes are struct's, with n for a size_t."""
        if self.order:
            self.parts.append(struct.pack(self.order + codes.replace("n", self.size), *values))
        else:
            self.text(" ".join(map(str, values)))

    def close(self, section):
        self.text(("\n" if self.order else "") + "$End" + section)

    def header(self, section, blocks, tags):
        self.text("$" + section)
        if self.version == "2.2":
            self.text(len(tags))
        elif self.version == "4":
            self.record("nn", blocks, len(tags))
        else:
            self.record("nnnn", blocks, len(tags), min(tags), max(tags))

    def block(self, dimension, entity, kind, count):
        pair = (entity, dimension) if self.version == "4" else (dimension, entity)
        self.record("iiin", *pair, kind, count)

    def entities(self, elements):
        """Each element is an entity of its own."""
        lines = sum(len(element) == 3 for element in elements)
        self.text("$Entities")
        self.record("nnnn", 0, lines, len(elements) - lines, 0)
        for entity, (physical, *_) in sorted(enumerate(elements, 1), key=lambda e: len(e[1])):
            groups = [physical] if physical else []
            self.record(f"i6dn{len(groups)}in", entity, *[0] * 6, len(groups), *groups, 0)
        self.close("Entities")

    def nodes(self, nodes):
        self.header("Nodes", 1, nodes)
        if self.version != "2.2":
            self.block(2, 1, 0, len(nodes))
        for tag in nodes if self.version == "4.1" else []:
            self.record("n", tag)
        for tag, point in nodes.items():
            if self.version == "4.1":
                self.record("3d", *(*point, 0)[:3])
            else:
                self.record("i3d", tag, *(*point, 0)[:3])
        self.close("Nodes")

    def elements(self, elements, first):
        self.header("Elements", len(elements), range(first, first + len(elements)))
        for index, (physical, *nodes) in enumerate(elements):
            kind = TYPES[len(nodes)]
            if self.version != "2.2":
                self.block(min(len(nodes) - 1, 2), index + 1, kind, 1)
                fields = [first + index, *nodes]
            elif self.order:
                fields = [kind, 1, 2, first + index, physical, 1, *nodes]
            else:
                fields = [first + index, kind, 2, physical, 1, *nodes]
            self.record(self.tag * len(fields), *fields)
        self.close("Elements")


def msh(nodes, elements, names=(), *, version="2.2", order=None, size="Q", first=1):
    """The bytes of a file."""
    writer = Writer(version, order, size)
    writer.text(f"$MeshFormat\n{version} {int(bool(order))} {struct.calcsize(size)}")
    if order:
        writer.record("i", 1)
    writer.close("MeshFormat")
    if names:
        writer.text(f"$PhysicalNames\n{len(names)}")
        for name in names:
            writer.text(b'%d %d "%s"' % name)
        writer.text("$EndPhysicalNames")
    if version != "2.2":
        writer.entities(elements)
    writer.nodes(nodes)
    writer.elements(elements, first)
    return b"".join(writer.parts)


FORMS = [
    *({"version": v, "order": order} for v in ("2.2", "4", "4.1") for order in (None, "<", ">")),
    {"version": "4.1", "order": "<", "size": "I"},
]

# A 2 x 1 rectangle: a quad, and two triangles of which one is clockwise.
NODES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 1), 5: (1, 1), 6: (0, 1)}
ELEMENTS = [(1, 6, 1), (2, 1, 2), (2, 3, 2), (7, 1, 2, 5, 6), (8, 2, 3, 4), (8, 2, 5, 4)]
NAMES = [(1, 1, b"inlet"), (2, 7, b"left half")]
