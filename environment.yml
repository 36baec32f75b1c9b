# All that ressac needs, for a machine where you have no root: see docs/install.md.
name: ressac
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - c-compiler
  - make
  - pkg-config
  - mpich
  - metis
  - muparser
  - jansson
  - zlib
  - hdf5=*=mpi_mpich*
  - petsc=*=*real*
  - libgdal-core
  - libgdal-netcdf
  # For .geo files, and for plot, export and scale
  - gmsh
  - python
  - numpy
  - matplotlib-base
  - h5py
  - gdal
