"""OpenFOAM's rhoCentralFoam: Euler's equations, Kurganov's flux, van Leer's limiter."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bench.measure import Bench, Failure, Timing, Unavailable, execute
from bench.meshes import Mesh, Reals

STEP = 1e-3  # a Courant number of about 0.3 on the benchmark's mesh

# This molar mass makes the gas constant 1, so that T = p / rho.
DICTIONARIES = {
    "constant/thermophysicalProperties": """
        thermoType { type hePsiThermo; mixture pureMixture; transport const; thermo hConst;
            equationOfState perfectGas; specie specie; energy sensibleInternalEnergy; }
        mixture { specie { molWeight 8314.46; } thermodynamics { Cp 3.5; Hf 0; }
            transport { mu 0; Pr 1; } }""",
    "constant/turbulenceProperties": "simulationType laminar;",
    "system/fvSchemes": """
        fluxScheme Kurganov;
        ddtSchemes { default Euler; }
        gradSchemes { default Gauss linear; }
        divSchemes { default none; div(tauMC) Gauss linear; }
        laplacianSchemes { default Gauss linear corrected; }
        snGradSchemes { default corrected; }
        interpolationSchemes { default linear;
            reconstruct(rho) vanLeer; reconstruct(U) vanLeerV; reconstruct(T) vanLeer; }""",
    "system/fvSolution": 'solvers { "(rho|rhoU|rhoE)" { solver diagonal; } }',
}


def write(path: Path, kind: str, body: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}"
    path.write_text(f"{header}\n{body}\n", encoding="utf-8")


def listing(items: Iterable[object]) -> str:
    """A counted list, whose items may be lists of numbers."""
    rows = [f"({' '.join(map(str, i))})" if isinstance(i, list) else str(i) for i in items]
    return "\n".join([str(len(rows)), "(", *rows, ")"])


def write_prisms(folder: Path, mesh: Mesh) -> None:
    """One layer of prisms. Interior faces come first, sorted by their two cells."""
    interior, walls = mesh.edges()
    interior = interior[np.lexsort((interior[:, 3], interior[:, 2]))]
    sides = np.vstack([interior[:, :3], walls])
    above = len(mesh.points)
    cells = list(range(len(mesh.triangles)))
    points = np.vstack([mesh.points, mesh.points + np.array([0, 0, 0.01])])
    faces = [[a, b, b + above, a + above] for a, b, _ in sides.tolist()]
    faces += mesh.triangles[:, ::-1].tolist() + (mesh.triangles + above).tolist()
    patches = [
        f"walls {{ type wall; startFace {len(interior)}; nFaces {len(walls)}; }}",
        f"flat {{ type empty; startFace {len(sides)}; nFaces {2 * len(cells)}; }}",
    ]
    write(folder / "points", "vectorField", listing(points.tolist()))
    write(folder / "faces", "faceList", listing(faces))
    write(folder / "owner", "labelList", listing(sides[:, 2].tolist() + cells + cells))
    write(folder / "neighbour", "labelList", listing(interior[:, 3].tolist()))
    write(folder / "boundary", "polyBoundaryMesh", listing(patches))


def write_case(bench: Bench, mesh: Mesh, pressure: Reals) -> Path:
    """Gas at rest within walls, with its density equal to its pressure."""
    if not shutil.which("rhoCentralFoam"):
        raise Unavailable("OpenFOAM is not installed: run `make bench-peers`")
    case = bench.subfolder("runs/openfoam")
    write_prisms(case / "constant" / "polyMesh", mesh)
    for name, body in DICTIONARIES.items():
        write(case / name, "dictionary", body)
    pressures = f"nonuniform List<scalar> {listing(pressure.tolist())}"
    for name, kind, units, values, wall in (
        ("p", "Scalar", "1 -1 -2 0", pressures, "zeroGradient"),
        ("T", "Scalar", "0 0 0 1", "uniform 1", "zeroGradient"),
        ("U", "Vector", "0 1 -1 0", "uniform (0 0 0)", "slip"),
    ):
        body = f"""dimensions [{units} 0 0 0]; internalField {values};
            boundaryField {{ walls {{ type {wall}; }} flat {{ type empty; }} }}"""
        write(case / "0" / name, f"vol{kind}Field", body)
    return case


def run(case: Path, cells: int, steps: int) -> Timing:
    """Reads the CPU time that it prints at each step. The first step is left out."""
    control = f"""startFrom startTime; startTime 0; stopAt endTime; endTime {(steps + 1) * STEP};
        deltaT {STEP}; writeControl timeStep; writeInterval 1000000; runTimeModifiable no;"""
    write(case / "system" / "controlDict", "dictionary", control)
    home = os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam")
    log = execute(["rhoCentralFoam", "-case", case], {"WM_PROJECT_DIR": home})
    clock = [float(seconds) for seconds in re.findall(r"ExecutionTime = (\S+) s", log)]
    if len(clock) != steps + 1:
        raise Failure(f"rhoCentralFoam took {len(clock)} steps, not {steps + 1}")
    return Timing(cells, steps, clock[-1] - clock[0])
