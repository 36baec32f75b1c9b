"""A Spack recipe. It is UNTRIED: it has never been run. docs/install.md says how to use it."""

from spack.package import depends_on, license, variant, version
from spack_repo.builtin.build_systems.makefile import MakefilePackage


class Ressac(MakefilePackage):
    """Finite volumes on 2D unstructured meshes, in parallel with MPI."""

    license("MIT")

    # It is built from a source tree, with `spack dev-build`.
    has_code = False
    version("0.3.0")

    variant("hdf5", default=True, description="Checkpoints and VTKHDF output")
    variant("petsc", default=True, description="The implicit models")
    variant("gdal", default=False, description="GeoTIFF rasters, polygons and coordinate systems")

    depends_on("c", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi@3:")
    depends_on("metis@5:")
    depends_on("muparser")
    depends_on("jansson")
    depends_on("zlib-api")
    depends_on("iconv")
    depends_on("hdf5@1.10.5:", when="+hdf5")
    depends_on("petsc@3.18: +double ~complex", when="+petsc")
    depends_on("gdal@3.6:", when="+gdal")

    @property
    def build_targets(self) -> list[str]:
        spec = self.spec
        return [
            f"MPICC={spec['mpi'].mpicc}",
            f"METIS_DIR={spec['metis'].prefix}",
            f"HDF5_DIR={spec['hdf5'].prefix}" if spec.satisfies("+hdf5") else "HDF5_PACKAGE=",
            f"PETSC_DIR={spec['petsc'].prefix}" if spec.satisfies("+petsc") else "PETSC_PACKAGE=",
            f"GDAL_PACKAGE={'gdal' if spec.satisfies('+gdal') else ''}",
        ]

    @property
    def install_targets(self) -> list[str]:
        return [*self.build_targets, f"PREFIX={self.prefix}", "install"]
