# Finds the compiler and the libraries. docs/install.md lists the variables that it honours.

MPICC ?= mpicc

# The Python of the active conda environment, if that is where the MPI comes from.
CONDA_PYTHON := $(if $(CONDA_PREFIX),$(if $(filter $(CONDA_PREFIX)/%,$(shell command -v $(firstword $(MPICC)))),$(wildcard $(CONDA_PREFIX)/bin/python3)))
PYTHON ?= $(or $(CONDA_PYTHON),/usr/bin/python3)

comma := ,

# conda's pkg-config would look for libraries under PREFIX, which is where we install.
PETSC_PKG_PATH := $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig:)
PKG_CONFIG := env -u PREFIX PKG_CONFIG_PATH="$(PETSC_PKG_PATH)$(PKG_CONFIG_PATH)" pkg-config

# $(call package_cflags,NAMES): their headers count as system headers, and so raise no warnings.
package_cflags = $(if $(1),$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(1) 2>/dev/null)))
package_libs = $(if $(1),$(shell $(PKG_CONFIG) --libs $(1) 2>/dev/null))

# $(call first_package,NAMES): the first of them that pkg-config knows.
first_package = $(firstword $(foreach name,$(1),$(shell $(PKG_CONFIG) --exists $(name) 2>/dev/null && echo $(name))))

# $(call with_rpath,FLAGS): the folders that they link from are searched at run time too.
with_rpath = $(1) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(1)))

# $(call folder_cflags,PREFIX) and $(call folder_libs,PREFIX): nothing if PREFIX is empty.
folder_cflags = $(if $(1),-isystem $(1)/include)
folder_libs = $(if $(1),$(call with_rpath,$(addprefix -L,$(wildcard $(1)/lib $(1)/lib64))))

# $(call if_present,FLAGS): those flags, if a program links with them.
if_present = $(shell folder=$$(mktemp -d) && echo 'int main(void) { return 0; }' >$$folder/probe.c && \
    $(MPICC) $(LDFLAGS) $$folder/probe.c -o $$folder/probe $(1) >/dev/null 2>&1 && echo '$(1)'; rm -rf $$folder)

# HDF5 is optional: `make HDF5_PACKAGE=` leaves it out. On Debian a parallel build goes by its MPI's
# name, and is the one that PETSc loads too. Some modules set HDF5_DIR to their lib folder.
# conda-forge's HDF5 may have no file for pkg-config.
HDF5_DIR ?= $(if $(CONDA_PYTHON),$(CONDA_PREFIX))
HDF5_PREFIX := $(if $(HDF5_DIR),$(patsubst %/include/hdf5.h,%,$(firstword \
    $(wildcard $(HDF5_DIR)/include/hdf5.h $(HDF5_DIR)/../include/hdf5.h))))
ifeq ($(origin HDF5_PACKAGE)$(HDF5_PREFIX),undefined)
HDF5_PACKAGE := $(call first_package,hdf5-mpi hdf5-openmpi hdf5)
else ifneq ($(origin HDF5_PACKAGE),undefined)
HDF5_PREFIX :=
endif
HDF5_LIBS := $(call package_libs,$(HDF5_PACKAGE)) $(if $(HDF5_PREFIX),$(call folder_libs,$(HDF5_PREFIX)) -lhdf5)
HAS_HDF5 := $(HDF5_PACKAGE)$(HDF5_PREFIX)

PACKAGES := muparser jansson zlib
LIBRARY_CFLAGS := $(call package_cflags,$(PACKAGES) $(HDF5_PACKAGE)) \
    $(call folder_cflags,$(HDF5_PREFIX)) $(call folder_cflags,$(METIS_DIR))

# From 5.2 on, METIS leaves GKlib to a library of its own. iconv is one outside glibc, and in conda.
METIS_FOLDERS := $(call folder_libs,$(METIS_DIR)) $(call folder_libs,$(GKLIB_DIR))
LIBRARY_LIBS = $(call package_libs,$(PACKAGES)) $(HDF5_LIBS) $(METIS_FOLDERS) -lmetis \
    $(call if_present,$(METIS_FOLDERS) -lGKlib) $(call if_present,-liconv) $(LDLIBS) -pthread -ldl -lm

# PETSc stays out of LIBRARY_LIBS: see mk/petsc.mk. `make PETSC_PACKAGE=` leaves it out.
ifeq ($(origin PETSC_PACKAGE),undefined)
PETSC_PACKAGE := $(call first_package,PETSc petsc)
endif
PETSC_CFLAGS := $(filter-out -D_FORTIFY_SOURCE%,$(call package_cflags,$(PETSC_PACKAGE)))
PETSC_LIBS := $(call with_rpath,$(call package_libs,$(PETSC_PACKAGE)))

# So does GDAL: see mk/gdal.mk. `make GDAL_PACKAGE=` leaves it out.
ifeq ($(origin GDAL_PACKAGE),undefined)
GDAL_PACKAGE := $(if $(shell $(PKG_CONFIG) --atleast-version=3.6 gdal 2>/dev/null && echo found),gdal)
endif
GDAL_CFLAGS := $(call package_cflags,$(GDAL_PACKAGE))
GDAL_LIBS := $(call with_rpath,$(call package_libs,$(GDAL_PACKAGE)))

# Comes before any object, so that a missing library is named, and not a missing header.
.PHONY: libraries
libraries:
	@$(PKG_CONFIG) --print-errors --short-errors --exists $(PACKAGES) $(HDF5_PACKAGE) $(PETSC_PACKAGE) $(GDAL_PACKAGE) || \
	    { echo "\`scripts/setup --check build\` lists what is missing; see docs/install.md" >&2; exit 1; }
