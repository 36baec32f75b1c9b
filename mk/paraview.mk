# `make test-paraview` opens each format of snapshot in ParaView itself, from conda-forge.
# PVPYTHON names other programs to use in their place.

PARAVIEW_VERSIONS ?= 5.11 6.0
PARAVIEWS = $(PARAVIEW_VERSIONS:%=$(abspath $(BUILD))/paraview/%/bin/pvpython)
PVPYTHON ?= $(PARAVIEWS)

.PHONY: test-paraview
test-paraview:
	@$(SETUP) test
	@+$(SUBMAKE) all $(filter $(PARAVIEWS),$(PVPYTHON))
	@PVPYTHON="$(PVPYTHON)" $(PYTEST) -n 0 tests/system/cluster/test_paraview.py

$(abspath $(BUILD))/paraview/%/bin/pvpython:
	$(CONDA) create --quiet --yes --prefix $(dir $(@D)) --override-channels --channel conda-forge \
	    paraview=$*
