# SLEPc, for `stability.modes`, if there is one of PETSc's own release. Beside a PETSc built from source it is sought in
# that PETSc (--download-slepc) and in SLEPC_DIR, never in the system. SLEPC=no builds without it.
SLEPC_PLACES := $(if $(SLEPC_DIR),$(SLEPC_DIR)/$(PETSC_ARCH) $(SLEPC_DIR)) $(PETSC_HOME)
SLEPC_MODULE := $(or $(firstword $(wildcard $(SLEPC_PLACES:%=%/lib/pkgconfig/slepc.pc))),$(if $(PETSC_HOME),none,slepc))
release_of    = $(shell $(PKG) --modversion $(1) 2>/dev/null | cut -d. -f1,2)
SLEPC        ?= $(if $(filter $(call release_of,petsc),$(call release_of,$(SLEPC_MODULE))),yes,no)

ifeq ($(SLEPC),yes)
SLEPC_FLAGS := -DRUNNEL_HAVE_SLEPC $(patsubst -I%,-isystem %,$(shell $(PKG) --cflags-only-I $(SLEPC_MODULE)))
SLEPC_LIBS  := $(shell $(PKG) --libs $(SLEPC_MODULE)) \
               $(if $(filter slepc,$(SLEPC_MODULE)),,-Xlinker -rpath=$(shell $(PKG) --variable=libdir $(SLEPC_MODULE)))
# Only a program that calls it loads it.
MORE_LIBS   := -Wl,--push-state,--as-needed $(strip $(SLEPC_LIBS)) -Wl,--pop-state $(MORE_LIBS)
endif

MODES := src/incompressible/stability/modes
$(BUILD)/$(MODES).o $(BUILD)/lint/$(MODES).tidy: private LANGUAGE += $(SLEPC_FLAGS)
$(BUILD)/$(MODES).o: $(BUILD)/slepc
$(BUILD)/slepc: FORCE
	@mkdir -p $(@D) && { echo '$(SLEPC_FLAGS)' | cmp -s - $@ || echo '$(SLEPC_FLAGS)' >$@; }
