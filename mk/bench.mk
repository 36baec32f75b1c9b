# `make bench` runs every benchmark, and BENCH="order1 --repeats 5" passes names and options.
# `make bench-peers` installs the solvers that ressac is compared with, and makes the meshes.

BENCH_DIR ?= $(BUILD)/bench
BENCH_COMMAND = $(MPI_ANYWHERE) PYTHONPATH=scripts $(PYTHON) -m bench --program $(BUILD)/ressac \
    --folder $(BENCH_DIR) --launcher "$(MPIRUN)"

# The peer and the bandwidth probe get the best code for this very machine.
NATIVE_FLAGS ?= -O3 -march=native

PETSC_RELEASE = $(basename $(shell $(PKG_CONFIG) --modversion $(PETSC_PACKAGE)))
EX11_SOURCE = $(firstword $(wildcard $(addsuffix /src/ts/tutorials/ex11.c, \
    $(PETSC_DIR) $(PETSC_DIR)/share/petsc/examples \
    /usr/share/petsc/$(PETSC_RELEASE)/share/petsc/examples)))

.PHONY: bench bench-peers
bench:
	@$(SETUP) test
	@+$(SUBMAKE) --silent all $(BENCH_DIR)/triad
	@$(BENCH_COMMAND) $(BENCH)

bench-peers:
	@$(SETUP) peers
	@+$(SUBMAKE) $(BENCH_DIR)/peers/ex11
	$(PYTHON) -m venv $(BENCH_DIR)/peers/anuga
	$(BENCH_DIR)/peers/anuga/bin/pip install --quiet --disable-pip-version-check --upgrade anuga
	@$(BENCH_COMMAND) --meshes-only

$(BENCH_DIR)/peers/ex11:
	@mkdir -p $(@D)
	$(MPICC) $(NATIVE_FLAGS) $(PETSC_CFLAGS) -o $@ \
	    $(or $(EX11_SOURCE),$(error PETSc's ex11.c was not found; set EX11_SOURCE)) $(PETSC_LIBS) -lm

$(BENCH_DIR)/triad: scripts/bench/triad.c
	@mkdir -p $(@D)
	@$(MPICC) $(NATIVE_FLAGS) -o $@ $<
