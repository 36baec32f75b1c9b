# Finds the compiler and the libraries. Honours MPICC, PETSC_DIR, PETSC_ARCH and METIS_DIR.

MPICC ?= mpicc
PYTHON ?= /usr/bin/python3

PETSC_PKG_PATH := $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig:)
PKG_CONFIG := PKG_CONFIG_PATH="$(PETSC_PKG_PATH)$(PKG_CONFIG_PATH)" pkg-config

# $(call package_cflags,NAMES): their headers count as system headers, and so raise no warnings.
package_cflags = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(1) 2>/dev/null))
package_libs = $(shell $(PKG_CONFIG) --libs $(1) 2>/dev/null)

PACKAGES := inih muparser jansson zlib
METIS_CFLAGS := $(if $(METIS_DIR),-isystem $(METIS_DIR)/include)
METIS_LIBS := $(if $(METIS_DIR),-L$(METIS_DIR)/lib -Xlinker -rpath -Xlinker $(METIS_DIR)/lib) -lmetis

LIBRARY_CFLAGS := $(call package_cflags,$(PACKAGES)) $(METIS_CFLAGS)
LIBRARY_LIBS := $(call package_libs,$(PACKAGES)) $(METIS_LIBS) -lm
