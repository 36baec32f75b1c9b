"""First inputs for fuzz_gmsh.c."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from msh_writer import ELEMENTS, FORMS, NAMES, NODES, msh

MESHES = [
    (NODES, ELEMENTS, NAMES),
    ({tag: (x, 3, y) for tag, (x, y) in NODES.items()}, ELEMENTS, [(-1, 0, b"\xe9t\xc3\xa9")]),
    ({**NODES, 9: (0.5, -1e-3)}, [*ELEMENTS, (9, 4, 3, 2), (3, 2, 5), (0, 1, 9, 2), (4, 1, 6)]),
    ({**NODES, 900: (1, 0.5), 77: (2, 1)}, [(7, 1, 2, 5, 6), (8, 2, 3, 900), (8, 900, 77, 5)]),
    ({**NODES, 7: (3, 0), 8: (4.5, 0.25), 9: (3, 1.75)}, [*ELEMENTS, (8, 7, 8, 9)]),
]

PARTITIONED = b"""$MeshFormat 4.1 0 8 $EndMeshFormat
$PartitionedEntities 2 1 9 1 1 1 1 0
3 1 1 2 1 2 0 0 0 0
4 2 1 2 1 2 0 0 0 1 1 0 1 5 1 -3
5 2 1 1 1 0 0 0 1 1 0 2 5 -6 1 4
$EndPartitionedEntities
$Nodes 1 4 1 4 2 5 1 4 1 2 3 4 0 0 0 0 0 1 0 0 1 0 0 1 0 0 1 1 1 0 1 1 $EndNodes
$Elements 3 3 1 3
0 3 15 1 1 1
2 5 9 1 2 1 2 3 4 4 4
2 9 2 1 3 2 4 3
$EndElements
$Periodic 0 $EndPeriodic
"""

PARAMETRIC = b"""$MeshFormat 2 0 8 $EndMeshFormat
$ParametricNodes 3
1 0 0 0 0 1
2 1D0 0 0 1 1 0.5
3 0 1.00000000000000000001 0 2 1 0.5 0.5
$EndParametricNodes
$Elements 1 1 2 4 1 1 1 -2 1 2 3
$EndElements
"""

SCRIPT = b"""Save "Exit;"; /* Exit; */ x = 'a'; // Exit;
Exit /**/ ;"""

STRUCTURED = b"""Transfinite Curve{1, -2} = n[0] + 1 Using Progression 1.2; Transfinite Surface{1};
Extrude{0, 1, 0}{Curve{1}; Layers{{2, 3}, {0.5, 1}};} Extrude{1, 0, 0}{Point{1}; Layers{4};}
Field[1] = BoundaryLayer; Field[1].Size = 0.1; Field[1].Ratio = 1.2; Field[1].NbLayers = 3;
Field[1].SizesList = {1, 2}; Include "a.geo"; Merge name; Mesh 2; RefineMesh; Save "a.msh";"""

VIEW = b"""$ElementData 1
"cell_elevation"
1 0 3 0 1 1
1 2.5
$EndElementData
"""

seeds = [PARTITIONED, PARAMETRIC, SCRIPT, STRUCTURED, PARAMETRIC + VIEW]
seeds += [PARAMETRIC + VIEW.replace(b"Element", b"Node"), PARTITIONED + PARAMETRIC]
seeds += [msh(*MESHES[0], **form) + msh(*MESHES[4], **form) for form in FORMS]
seeds += [msh(*mesh, **form) for mesh in MESHES for form in FORMS]
for number, seed in enumerate(seeds):
    (Path(sys.argv[1]) / f"seed{number}").write_bytes(seed)
