# `make demo`: from a fresh clone to a picture of a dam break.

DEMO_OUTPUT ?= dam_break.out

.PHONY: demo
demo:
	@$(SETUP) demo
	@+$(SUBMAKE) all
	@echo "$(MPIRUN) -n 2 $(BUILD)/ressac run cases/shallow_water/dam_break.ini"
	@$(MPI_ANYWHERE) $(MPIRUN) -n 2 $(BUILD)/ressac run cases/shallow_water/dam_break.ini \
	    --output $(DEMO_OUTPUT)
	@echo "$(BUILD)/ressac plot $(DEMO_OUTPUT)"
	@$(BUILD)/ressac plot $(DEMO_OUTPUT)
	@echo
	@echo "Open the pictures listed above, or the whole time series with:"
	@echo "    paraview $(DEMO_OUTPUT)/solution.pvd"
