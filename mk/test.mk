# `make test`, `make verify` and `make sanitize`. PYTEST_FLAGS="-k dam_break" picks system tests.

TEST_WORKERS ?= 2
PYTEST = RESSAC=$(abspath $(BUILD))/ressac $(PYTHON) -m pytest -q -n $(TEST_WORKERS) $(PYTEST_FLAGS)

# Other files of mk/ add their own long checks to this list.
VERIFY_TARGETS += vectorised

.PHONY: test unit-test verify sanitize sanitized-test
test:
	@$(SETUP) test
	@+$(SUBMAKE) all unit-test
	@$(PYTEST) -m "not verify"

# A program's report is shown only if it fails.
unit-test: $(UNIT_TESTS)
	@failed=0; for program in $^; do \
	    if $(MPI_ANYWHERE) timeout 300 $$program >$$program.log 2>&1; then \
	        echo "$$program: $$(grep -c '^\[       OK \]' $$program.log) passed"; \
	    else cat $$program.log; echo "$$program: FAILED"; failed=1; fi; \
	done; exit $$failed

verify:
	@$(SETUP) test
	@+$(SUBMAKE) all
	@+$(MAKE) --no-print-directory $(VERIFY_TARGETS)
	@$(PYTEST) -m verify

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

sanitize:
	@$(SETUP) test
	@+$(SUBMAKE) BUILD=$(BUILD)/sanitize ISAS=baseline CFLAGS="-O1 -g1 $(SANITIZERS)" \
	    KERNEL_FLAGS= sanitized-test

# Only the slow unwinder sees through MPI's frames, which the suppressions must match.
sanitized-test: export ASAN_OPTIONS := fast_unwind_on_malloc=0:malloc_context_size=12
sanitized-test: export LSAN_OPTIONS := suppressions=$(CURDIR)/tests/leaks.supp:print_suppressions=0
sanitized-test: export UBSAN_OPTIONS := print_stacktrace=1
sanitized-test: all unit-test
	@$(PYTEST) -m sanitize
