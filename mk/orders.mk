# `make orders` runs the refinement series of the cases, and is part of `make verify`.

VERIFY_TARGETS += orders

.PHONY: orders
orders: $(BUILD)/ressac
	@$(MPI_ANYWHERE) $(PYTHON) scripts/verify.py --ressac $< --jobs $(TEST_WORKERS) \
	    --output $(BUILD)/orders.md
