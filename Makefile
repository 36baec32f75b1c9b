# `make` builds build/ressac. The other targets are in mk/, one file for each job.

VERSION := 0.1.0
BUILD ?= build

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include mk/libraries.mk
include mk/build.mk
include $(filter-out mk/libraries.mk mk/build.mk,$(sort $(wildcard mk/*.mk)))
