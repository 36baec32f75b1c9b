# `make conda` builds this with rattler-build, from the archive of `make dist`.
package:
  name: ressac
  version: ${{ env.get("RESSAC_VERSION") }}

source:
  path: ${{ env.get("RESSAC_ARCHIVE") }}

build:
  # The time of the build. Under an earlier build's name, conda would install that one from its cache.
  number: ${{ env.get("RESSAC_BUILD_NUMBER") }}
  script:
    env:
      MAKEFLAGS: ${{ env.get("RESSAC_MAKEFLAGS", default="") }}
    content:
      - make -j"$CPU_COUNT" install PREFIX="$PREFIX" HDF5_DIR="$PREFIX" CONDA_PYTHON="$PREFIX/bin/python3"
      - ln -sr "$PREFIX/share/ressac/scripts/ressac" "$SP_DIR/ressac"

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - make
    - pkg-config
  host:
    - mpich
    - metis
    - muparser
    - jansson
    - zlib
    - libiconv
    - hdf5 * mpi_mpich*
    - petsc * *real*
    - libgdal-core
    - python
    # So that the libraries above are of versions that these can be installed with.
    - gmsh
    - gdal
    - h5py
    - libgdal-netcdf
  run:
    - python
    - numpy
    - matplotlib-base
    - pillow
    - h5py
    - gdal
    - gmsh
    # conda-forge's GDAL has its netCDF driver as a plug-in.
    - libgdal-netcdf

tests:
  - script:
      - ressac check "$PREFIX/share/ressac/cases/shallow_water/dam_break.ini" --set output.format=vtkhdf
      - python -c "import ressac; ressac.run"

about:
  summary: A parallel finite-volume solver for 2D unstructured meshes
  license: MIT
  license_file: LICENSE
