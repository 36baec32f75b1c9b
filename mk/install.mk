# `make install`, `make uninstall` and `make dist`. The first two honour PREFIX and DESTDIR.
#
# The program finds its scripts and its modules from its own place, so the folders under
# PREFIX are fixed, and an installed tree may be moved as a whole.

PREFIX ?= /usr/local
TARGET = $(DESTDIR)$(PREFIX)

# $(call files_under,PATHS): their files, without what running and editing leave behind.
files_under = find $(wildcard $(1)) \( -name __pycache__ -o -name '*.out' -o -name '*~' \) -prune \
    -o -type f -print | LC_ALL=C sort

MODULES = $(strip $(PETSC_MODULE) $(GDAL_MODULE))
SHARED_FILES = $(shell $(call files_under,cases scripts/ressac scripts/slurm))
DOCUMENTS = $(filter-out docs/ressac.1,$(shell $(call files_under,README.md LICENSE docs)))
COMPLETION = share/bash-completion/completions/ressac

.PHONY: install install-program uninstall dist
install-program: all
	install -D -m 755 $(BUILD)/ressac "$(TARGET)/bin/ressac"
	$(if $(MODULES),install -D -m 755 -t "$(TARGET)/lib/ressac" $(MODULES))

install: install-program
	install -D -m 644 scripts/ressac.bash "$(TARGET)/$(COMPLETION)"
	install -D -m 644 -t "$(TARGET)/share/man/man1" docs/ressac.1
	@$(call install_tree,$(SHARED_FILES),$(TARGET)/share/ressac)
	@$(call install_tree,$(DOCUMENTS),$(TARGET)/share/doc/ressac)
	@echo "Installed. The cases are in $(PREFIX)/share/ressac/cases."

# $(call install_tree,FILES,FOLDER): each file keeps its path below FOLDER.
install_tree = for file in $(1); do install -D -m 644 $$file "$(2)/$$file" || exit; done

# Removes what `make install` wrote and the folders that this empties. A user's own files stay.
uninstall:
	rm -f "$(TARGET)/bin/ressac" "$(TARGET)/lib/ressac/ressac-petsc.so" \
	    "$(TARGET)/lib/ressac/ressac-gdal.so" "$(TARGET)/share/man/man1/ressac.1" \
	    "$(TARGET)/$(COMPLETION)"
	@for file in $(SHARED_FILES:%=ressac/%) $(DOCUMENTS:%=doc/ressac/%); do \
	    rm -f "$(TARGET)/share/$$file"; \
	done
	@for folder in lib/ressac share/ressac share/doc/ressac; do \
	    test ! -d "$(TARGET)/$$folder" || find "$(TARGET)/$$folder" -depth \
	        \( -path '*/__pycache__/*.pyc' -o -type d -empty \) -delete; \
	done

# In a clone the archive holds the files that git tracks; elsewhere, those of the source folders.
DIST := ressac-$(VERSION)
DIST_PATHS := Makefile README.md LICENSE CITATION.cff pyproject.toml setup.py MANIFEST.in .ci \
    .clang-format .clang-tidy .gitignore environment.yml mk base mesh partition io src cases scripts tests docs

dist:
	@mkdir -p $(BUILD)
	@$(if $(wildcard .git),git -c core.quotePath=off ls-files,$(call files_under,$(DIST_PATHS))) \
	    >$(BUILD)/$(DIST).list
	tar --create --gzip --file $(BUILD)/$(DIST).tar.gz --owner=0 --group=0 --numeric-owner \
	    --transform 's,^,$(DIST)/,S' --files-from $(BUILD)/$(DIST).list
