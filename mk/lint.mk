# `make lint` checks everything, and FILES="io/field.c scripts/setup" only those files.
# `make format` rewrites them. `make vectorised` reads the compiler's report on the hot loops.

LINT := $(BUILD)/lint
LINT_TOOLS := $(LINT)/venv/bin

FILES = $(shell find base mesh partition io src tests scripts cases .ci setup.py -type f 2>/dev/null)
C_FILES = $(filter %.c %.h,$(FILES))
PYTHON_FILES = $(filter %.py,$(FILES))
SHELL_FILES = $(shell awk 'FNR == 1 && /^.!.*[ \/](ba)?sh/ { print FILENAME } { nextfile }' \
    $(FILES) /dev/null) $(filter %.bash,$(FILES))
TYPED_FILES = $(filter-out tests/%,$(PYTHON_FILES))

# $(call on_files,COMMAND,FILES): nothing when there are no files.
on_files = $(if $(strip $(2)),@echo "$(notdir $(1))" && $(1) $(2))

.PHONY: lint lint-format lint-python lint-shell format vectorised
lint:
	@$(SETUP) lint
	@+$(SUBMAKE) --keep-going --output-sync lint-format lint-python lint-shell \
	    $(patsubst %.c,$(LINT)/%.passed,$(filter %.c,$(FILES)))
	@echo "lint: clean"

lint-format:
	$(call on_files,clang-format --dry-run --Werror,$(C_FILES))

lint-python: $(LINT_TOOLS)/ruff
	$(call on_files,$(LINT_TOOLS)/ruff check --quiet,$(PYTHON_FILES))
	$(call on_files,$(LINT_TOOLS)/ruff format --check --quiet,$(PYTHON_FILES))
	$(call on_files,$(LINT_TOOLS)/mypy --strict,$(TYPED_FILES))

lint-shell:
	$(call on_files,shellcheck,$(SHELL_FILES))

format: $(LINT_TOOLS)/ruff
	$(call on_files,clang-format -i,$(C_FILES))
	$(call on_files,$(LINT_TOOLS)/ruff check --quiet --select I --fix,$(PYTHON_FILES))
	$(call on_files,$(LINT_TOOLS)/ruff format --quiet,$(PYTHON_FILES))

# The system's packages stay visible, so that mypy checks against the NumPy that the scripts use.
$(LINT_TOOLS)/ruff: scripts/requirements-lint.txt
	@echo "setup: installing ruff and mypy from PyPI in $(LINT)/venv"
	@$(PYTHON) -m venv --system-site-packages $(LINT)/venv
	@$(LINT_TOOLS)/pip install --quiet --disable-pip-version-check --ignore-installed -r $<
	@touch $@

# The stamp records that a file and its headers passed, so a second run checks only what changed.
# The warnings that take an optimiser are left to `make WERROR=yes`.
LINT_FLAGS = $(PETSC_CFLAGS)

$(LINT)/%.passed: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "lint $<"
	@$(COMPILE) $(LINT_FLAGS) -Werror -fsyntax-only -MT $@ -MF $(@:.passed=.d) $<
	@clang-tidy --quiet $(if $(filter tests/%,$<),'--checks=-clang-analyzer-*') $< -- \
	    $(PREPROCESS) $(LINT_FLAGS) -fno-caret-diagnostics
	@touch $@

VECTOR_REPORTS := $(MODEL_SOURCES:%.c=$(LINT)/%.vec)

vectorised:
	@+$(SUBMAKE) --silent $(VECTOR_REPORTS)
	@$(PYTHON) scripts/check_vectorised.py $(VECTOR_REPORTS)

$(LINT)/%.vec: %.c
	@mkdir -p $(@D)
	@rm -f $@
	@$(COMPILE) $(KERNEL_FLAGS) $(ISA_FLAGS_avx2) -DVECTOR_REPORT \
	    -fopt-info-vec-optimized-missed=$@ \
	    -MT $@ -MF $@.d -S $< -o /dev/null
	@touch $@

-include $(shell find $(LINT) -name venv -prune -o -name '*.d' -print 2>/dev/null)
