# Finds PETSc and the other libraries, and checks that they have what Runnel needs.
PETSC_HOME := $(if $(PETSC_DIR),$(abspath $(PETSC_DIR)/$(PETSC_ARCH)))
PKG := PKG_CONFIG_PATH="$(if $(PETSC_HOME),$(PETSC_HOME)/lib/pkgconfig:)$(PKG_CONFIG_PATH)" pkg-config

ifeq ($(PETSC_HOME),)
# Debian's petsc.pc leaves out MPI and HDF5.
MODULES   := petsc mpi $(or $(HDF5_MODULE),hdf5-openmpi)
BLAS_LIBS ?= $(or $(filter -l%blas -l%lapack -lmkl%,$(shell $(PKG) --libs --static petsc)),-llapack -lblas)
else
# A PETSc built from source records its compiler, and its libraries with their run-time paths.
PETSC_VARIABLES := $(PETSC_HOME)/lib/petsc/conf/petscvariables
ifeq ($(wildcard $(PETSC_VARIABLES))$(filter clean,$(MAKECMDGOALS)),)
$(error $(PETSC_HOME) holds no built PETSc: check PETSC_DIR and PETSC_ARCH)
endif
petsc_variable = $(shell sed -n 's/^$(1) *= *//p' $(PETSC_VARIABLES) 2>/dev/null)
ifeq ($(origin CC),default)
CC := $(call petsc_variable,CC)
endif
PETSC_HDF5     := $(if $(HDF5_MODULE),,$(call petsc_variable,HDF5_LIB))
MODULES        := petsc $(if $(PETSC_HDF5),,$(or $(HDF5_MODULE),hdf5-openmpi))
PETSC_INCLUDES := $(filter-out -I/usr/include,$(call petsc_variable,PETSC_CC_INCLUDES))
BLAS_LIBS      ?= $(call petsc_variable,BLASLAPACK_LIB)
# A static PETSc needs all that it was configured with.
PETSC_LIBS     := $(if $(wildcard $(PETSC_HOME)/lib/libpetsc*.so),-Xlinker -rpath=$(PETSC_HOME)/lib $(PETSC_HDF5),\
                    $(call petsc_variable,PETSC_WITH_EXTERNAL_LIB))
endif

MODULES   += yaml-0.1 muparser jansson zlib
LIBRARY_INCLUDES := $(patsubst -I%,-isystem %,$(shell $(PKG) --cflags $(MODULES) 2>/dev/null) $(PETSC_INCLUDES))
MORE_LIBS := $(PETSC_LIBS) $(BLAS_LIBS) -lm
LIBS       = $(shell $(PKG) --libs $(MODULES)) $(MORE_LIBS)

# Debian's PETSc brings a hundred libraries, and the loader searches them in turn for each of 65,000 symbols. Naming
# those that define the most first spares a third of a program's start. BLAS stays ahead of whatever implements it.
BUSIEST    := openblas trilinos_teuchosparameterlist stdc++ crypto trilinos_ifpack trilinos_epetra trilinos_epetraext \
              trilinos_teuchoscomm
PETSC_NEEDS = $(shell ldd "$$($(PKG) --variable=libdir petsc)/libpetsc_real.so" 2>/dev/null)
busiest_of  = $(foreach name,$(BUSIEST),$(foreach path,$(filter /%,$(1)),$(if $(findstring /lib$(name).so,$(path)),$(path))))
LOAD_FIRST ?= $(if $(PETSC_HOME),,-Wl,--push-state,--no-as-needed $(BLAS_LIBS) $(call busiest_of,$(PETSC_NEEDS)) -Wl,--pop-state)

# Each object depends on this file, which changes only when the libraries' headers or the instruction sets do. So two
# PETScs never mix in a build, and no object overlooks kernels that were added later.
STAMP = $(strip $(LIBRARY_INCLUDES) $(ISA_FLAGS))
$(BUILD)/libraries: FORCE
	@for module in $(MODULES); do $(PKG) --exists $$module || \
	  { echo "pkg-config does not find $$module: run \`make setup all\`, or see docs/install.md" >&2; exit 1; }; done
	@mkdir -p $(@D) && { echo '$(STAMP)' | cmp -s - $@ || echo '$(STAMP)' >$@; }
# One message for a PETSc that lacks something, before any object is compiled.
$(BUILD)/petsc.checked: $(BUILD)/libraries src/base/compat.h
	@$(CC) $(LANGUAGE) -fsyntax-only -x c src/base/compat.h -w && touch $@
$(BUILD)/mumps.checked: $(BUILD)/petsc.checked
	@echo '#include <petscconf.h>' | $(CC) $(LANGUAGE) -E -dM -x c - | grep -q 'define PETSC_HAVE_MUMPS ' || \
	  { echo "This PETSc lacks MUMPS, which runnel-incompressible and runnel-dieswell need." \
	    "Configure it with --download-mumps --download-scalapack, or build the others alone:" \
	    "make $(BUILD)/bin/runnel-twophase $(BUILD)/bin/runnel-duct" >&2; exit 1; }
	@touch $@
.PHONY: FORCE
