# Compiles the program.

CFLAGS ?= -O2 -g1
NM ?= nm
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wvla -Wundef $(if $(WERROR),-Werror)

# These come after CFLAGS, because the same bits on any rank count depend on them: every operation
# rounds once, wherever it stands in a loop. gcc 12's straight-line vectoriser fuses a
# rotation's products regardless, so it is off. The last two change no value.
EXACT := -fno-fast-math -ffp-contract=off -fno-tree-slp-vectorize -fno-math-errno -fno-trapping-math

PREPROCESS = -std=c11 -D_GNU_SOURCE -DRESSAC_VERSION='"$(VERSION)"' -I. $(LIBRARY_CFLAGS) $(CPPFLAGS)
COMPILE = $(MPICC) $(PREPROCESS) $(WARNINGS) $(CFLAGS) $(EXACT) -MMD -MP

SOURCES := $(sort $(shell find base mesh partition io src -name '*.c'))
MODEL_SOURCES := $(filter-out %/registry.c,$(filter src/models/%,$(SOURCES)))
PLAIN_SOURCES := $(filter-out $(MODEL_SOURCES) src/main.c src/elliptic/petsc/% io/gdal/% \
    $(if $(HAS_HDF5),io/without_hdf5.c,io/hdf5/%),$(SOURCES))

# A model carries its loops, and is compiled once for each instruction set that a node may have.
MACHINE := $(shell $(MPICC) -dumpmachine 2>/dev/null)
ISAS := baseline $(if $(filter x86_64%,$(MACHINE)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mtune=skylake
ISA_FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mavx512bw -mtune=skylake-avx512 \
    -mprefer-vector-width=512
# One scalar remainder per loop is enough, and threaded jumps undo the ?: that vectorise.
GCC_KERNEL_FLAGS := --param=vect-epilogues-nomask=0 -fno-thread-jumps -fno-tree-sink
KERNEL_FLAGS ?= -O3 $(if $(findstring clang,$(shell $(MPICC) --version 2>/dev/null)),,$(GCC_KERNEL_FLAGS))

OBJECTS := $(PLAIN_SOURCES:%.c=$(BUILD)/obj/%.o) \
    $(foreach isa,$(ISAS),$(MODEL_SOURCES:%.c=$(BUILD)/obj/%.$(isa).o))
LIBRARY := $(BUILD)/libressac.a

.PHONY: all clean
all: $(BUILD)/ressac

$(BUILD)/ressac: $(BUILD)/obj/src/main.o $(LIBRARY) $(BUILD)/exports
	$(MPICC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^) $(LIBRARY_LIBS) -Wl,--dynamic-list=$(BUILD)/exports
	$(if $(HAS_HDF5),,@echo "Built without HDF5: no checkpoints and no VTKHDF.")
	$(if $(PETSC_PACKAGE),,@echo "Built without PETSc: no implicit models.")

# The program exports only what its modules call. A library that they load would otherwise have its
# own functions replaced by ours of the same name.
$(BUILD)/exports:
	@mkdir -p $(@D)
	@{ echo '{ main;'; $(if $^,$(NM) -u $^ | awk 'NF == 2 { print $$2 ";" }' | sort -u;) echo '};'; } >$@

$(LIBRARY): $(OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/obj/%.o: %.c | libraries
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) -c $< -o $@

$(BUILD)/obj/src/integrators/semi_implicit/%.o: COMPILE += -O3
$(BUILD)/obj/src/models/registry.o: $(MODEL_SOURCES) $(sort $(dir $(MODEL_SOURCES)))
%/src/models/registry.o %/src/models/registry.passed: PREPROCESS += $(ISAS:%=-DBUILT_%) \
    -DMODELS='$(patsubst %.c,LISTED(%),$(notdir $(MODEL_SOURCES)))'

$(patsubst %.c,$(BUILD)/obj/%.o,$(shell grep -rl RESSAC_VERSION src)): $(VERSION_FILE)
$(BUILD)/obj/src/commands/script.o: PREPROCESS += -DBUILT_PYTHON='"$(CONDA_PYTHON)"'

define model_rule
$$(BUILD)/obj/%.$(1).o: %.c | libraries
	@mkdir -p $$(@D)
	@echo "cc $$< ($(1))"
	@$$(COMPILE) $$(KERNEL_FLAGS) $$(ISA_FLAGS_$(1)) -DMODEL_ENTRY=model_$$(*F)_$(1) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call model_rule,$(isa))))

# Each file of tests/unit is one cmocka program.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/test_*.c))

$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(MPICC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARY_LIBS) $(call package_libs,cmocka)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
