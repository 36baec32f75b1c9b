# What the targets that install their own dependencies share.
#
# Make asks pkg-config when it starts, before anything is installed. Such a target therefore runs
# $(SETUP) first, and leaves the building to a second make: `+$(SUBMAKE) targets`.

MPIRUN ?= mpirun
SETUP = MPICC="$(MPICC)" MPIRUN="$(MPIRUN)" PYTHON="$(PYTHON)" scripts/setup
SUBMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

# Open MPI refuses root, and more ranks than cores, unless told. Other MPIs ignore these.
MPI_ANYWHERE := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

.PHONY: setup
setup:
	@$(SETUP) test
