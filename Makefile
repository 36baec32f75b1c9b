# `make` builds build/ressac. The other targets are in mk/, one file for each job.

VERSION_FILE := scripts/ressac/__init__.py
VERSION := $(shell sed -n 's/^__version__ = "\(.*\)"/\1/p' $(VERSION_FILE))
# Not from the environment, where conda's compilers keep a machine's name under BUILD.
BUILD := build

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

# The models are slow to compile, so a bare `make` uses every core, up to eight.
ifeq ($(MAKECMDGOALS)$(MAKELEVEL),0)
MAKEFLAGS += -j$(shell cores=$$(nproc 2>/dev/null || echo 1); echo $$((cores < 8 ? cores : 8)))
endif

include mk/libraries.mk
include mk/build.mk
include $(filter-out mk/libraries.mk mk/build.mk,$(sort $(wildcard mk/*.mk)))
