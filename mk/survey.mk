# `make survey` measures the partition of a run on RANKS ranks, on one core: see docs/scaling.md.

.PHONY: survey
survey: MESH ?= cases/shallow_water/channel.geo
survey: RANKS ?= 10000
survey: REFINE ?= 5
survey: $(BUILD)/survey
	$< "$(MESH)" $(RANKS) $(REFINE)

$(BUILD)/survey: $(BUILD)/obj/scripts/survey.o $(LIBRARY)
	@$(MPICC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARY_LIBS)
