# Targets: all (default), setup, demo, test, validate, lint, format, reference, clean; more in make/*.mk.
# PETSc is found by pkg-config; set PETSC_DIR (and PETSC_ARCH) to use your own build.
BUILD  ?= build
CFLAGS ?= -O2 -g
PYTHON ?= /usr/bin/python3
JOBS   ?= $(shell nproc)
VERSION := $(shell sed -n 's/.*define RUNNEL_VERSION "\(.*\)"/\1/p' include/runnel/runnel.h)
MAKEFLAGS += --no-print-directory
.DEFAULT_GOAL := all

# `make setup GOAL` installs what GOAL needs: needs_GOAL beside needs_all.
needs_all  = gcc libc6-dev pkg-config libyaml-dev libmuparser-dev libjansson-dev zlib1g-dev \
             $(if $(PETSC_DIR),,libpetsc-real-dev libopenmpi-dev openmpi-bin libhdf5-openmpi-dev libopenblas0-serial)
needs_test = check dpkg-dev git groff-base locales procps python3-pytest python3-pytest-xdist python3-numpy \
             python3-scipy python3-yaml python3-h5py python3-meshio python3-pil python3-vtk9 gmsh
needs_validate = $(needs_test)
needs_lint = check clang-format clang-tidy flake8 mypy python3-numpy

ifneq ($(filter setup,$(MAKECMDGOALS)),)
# The other goals run in a second make, which sees the new packages.
GOALS := $(filter-out setup,$(MAKECMDGOALS))
-include make/*.needs
.PHONY: setup $(GOALS)
setup:
	@scripts/setup.sh $(sort $(needs_all) $(foreach goal,$(GOALS),$(needs_$(goal))))
	@$(if $(GOALS),$(MAKE) $(GOALS))
$(GOALS): setup
	@:
else
# An inner make gets JOBS=, and shares the outer one's jobs.
MAKEFLAGS += $(if $(filter clean,$(MAKECMDGOALS)),,$(JOBS:%=-j%))

include make/petsc.inc
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wstrict-prototypes \
            -Wmissing-prototypes -Wno-missing-field-initializers -Wno-format-truncation
LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp-simd -fno-math-errno -Iinclude -Isrc -Itests $(LIBRARY_INCLUDES)
COMPILE   = $(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fno-semantic-interposition -MMD -MP $(ISA_FLAGS) $(CPPFLAGS) $(CFLAGS)

# A file named *_simd.c is compiled once per instruction set; see src/base/isa.h. ISAS=plain builds sooner.
ISAS := plain $(if $(findstring x86_64,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS  := $(if $(filter avx2,$(ISAS)),,-DISA_PLAIN_ONLY)
isa_avx2   := -mavx2 -mfma
isa_avx512 := -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512
SIMD_FLAGS ?= -O3 -fno-trapping-math

SOURCES  := $(wildcard src/*/*.c src/*/*/*.c)
SIMD     := $(filter %_simd.c,$(SOURCES))
OBJECTS  := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(SIMD),$(SOURCES))) \
            $(foreach isa,$(ISAS),$(SIMD:%.c=$(BUILD)/%.$(isa).o))
SOLVERS  := $(basename $(notdir $(wildcard apps/*.c)))
PROGRAMS := $(SOLVERS:%=$(BUILD)/bin/runnel-%)
LIBRARY  := $(BUILD)/lib/librunnel.a
UNITS    := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))
PRELOADS := $(patsubst tests/support/preload/%.c,$(BUILD)/tests/lib%.so,$(wildcard tests/support/preload/*.c))
C_FILES  := $(wildcard apps/*.c examples/*.c include/*/*.h src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] tests/*/*/*.[ch])

.PHONY: all demo units test validate lint format reference clean
.SECONDARY:
.DELETE_ON_ERROR:
all: $(PROGRAMS)

$(filter $(BUILD)/src/hp/%,$(OBJECTS)): | $(BUILD)/mumps.checked
$(BUILD)/%.o: %.c $(BUILD)/petsc.checked
	@mkdir -p $(@D) && echo "  CC $<"
	@$(COMPILE) -c $< -o $@
define simd_rule
$(BUILD)/%.$(1).o: %.c $(BUILD)/petsc.checked
	@mkdir -p $$(@D) && echo "  CC $$< ($(1))"
	@$$(COMPILE) $$(SIMD_FLAGS) $$(isa_$(1)) -DISA=$(1) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call simd_rule,$(isa))))
$(LIBRARY): $(OBJECTS)
	@mkdir -p $(@D) && rm -f $@ && $(AR) qcs $@ $^
# A program takes only the folders that it needs, so that the demo builds soon.
folders_of = base case output report run $(1) $(if $(filter incompressible dieswell,$(1)),hp fluid)
objects_of = $(foreach folder,$(call folders_of,$(1)),$(filter $(BUILD)/src/$(folder)/%,$(OBJECTS)))
.SECONDEXPANSION:
$(BUILD)/bin/runnel-%: $(BUILD)/apps/%.o $$(call objects_of,$$*)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LOAD_FIRST) $(LIBS) -o $@
$(UNITS): %: %.o $(BUILD)/tests/support/harness.o $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) $(shell $(PKG) --libs check) -o $@

$(BUILD)/tests/runnel-toy: $(BUILD)/tests/support/toy.o $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@
$(BUILD)/tests/lib%.so: tests/support/preload/%.c
	@mkdir -p $(@D) && $(CC) $(LANGUAGE) $(WARNINGS) -O1 -fPIC -shared $< -ldl -o $@

demo: $(BUILD)/bin/runnel-twophase
	$< petsc-options/twophase/helium-bubble.yaml -output_overwrite

units: $(UNITS) $(BUILD)/tests/runnel-toy $(PRELOADS)
test: all units
	RUNNEL_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -q -n $(JOBS) $(TESTS)
validate: all units
	RUNNEL_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -q -n $(JOBS) -m validation $(TESTS)

# The type check compiles the source with warnings as errors; stamps keep a second lint short.
TIDIED := $(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))
$(BUILD)/lint/%.tidy: %.c .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@$(if $(filter tests/%,$<),:,$(CC) $(LANGUAGE) $(WARNINGS) -DISA=plain -Werror -fsyntax-only $<)
	@clang-tidy --quiet $< -- $(LANGUAGE) -DISA=plain >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
lint: $(TIDIED)
	@clang-format --dry-run --Werror $(C_FILES)
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy scripts $(wildcard python/runnel examples/*.py)
format:
	@clang-format -i $(C_FILES)

reference: $(PROGRAMS)
	for solver in $(SOLVERS); do $(BUILD)/bin/runnel-$$solver -help markdown >docs/reference/$$solver.md || exit 1; done

clean:
	rm -rf $(BUILD)

-include make/*.mk $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)
endif
