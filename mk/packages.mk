# `make deb` and `make conda` build packages, from the recipes in scripts/packages.
# `make test-packages` installs each kind away from the source, and runs cases from it.

PACKAGE_KINDS ?= wheel pip deb conda

DEB := $(BUILD)/deb/ressac
CONDA_OUTPUT := $(abspath $(BUILD))/conda
RATTLER := $(CONDA_OUTPUT)/tools

.PHONY: deb conda test-packages
deb:
	@$(SETUP) deb
	rm -rf $(dir $(DEB))
	@+$(SUBMAKE) install DESTDIR=$(DEB)/stage PREFIX=/usr
	cp -r scripts/packages/debian $(DEB)
	cp LICENSE $(DEB)/debian/copyright
	printf 'ressac (%s) unstable; urgency=medium\n\n  * Built from the source tree.\n\n -- %s  %s\n' \
	    $(VERSION) "$$(sed -n 's/^Maintainer: //p' $(DEB)/debian/control)" "$$(date -R)" \
	    >$(DEB)/debian/changelog
	cd $(DEB) && MAKEFLAGS= DEB_BUILD_OPTIONS=noautodbgsym dpkg-buildpackage --build=binary --no-sign
	lintian --fail-on error $(dir $(DEB))*.deb
	@echo "Install it with: apt install $$(realpath $(dir $(DEB))*.deb)"

$(RATTLER)/bin/rattler-build:
	$(CONDA) create --quiet --yes --prefix $(RATTLER) --override-channels -c conda-forge rattler-build

# The variables of this command line reach the recipe's make.
conda: export RESSAC_MAKEFLAGS = $(filter-out BUILD=%,$(MAKEOVERRIDES))
conda: dist $(RATTLER)/bin/rattler-build
	PATH="$(RATTLER)/bin:$$PATH" RESSAC_VERSION=$(VERSION) RESSAC_BUILD_NUMBER=$$(date +%s) \
	    RESSAC_ARCHIVE=$(abspath $(BUILD))/$(DIST).tar.gz rattler-build build -c conda-forge \
	    --recipe scripts/packages/conda/recipe.yaml --output-dir $(CONDA_OUTPUT)

test-packages:
	@$(SETUP) test pip
	@+$(SUBMAKE) all $(filter deb conda,$(PACKAGE_KINDS))
	@CONDA="$(CONDA)" $(PYTEST) -n 0 $(PACKAGE_KINDS:%=tests/system/packages/test_%.py)
