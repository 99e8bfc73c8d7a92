# Tracking each variable through the inlined kernels would take a third of their compile time; line tables suffice.
KERNEL_FLAGS ?= -O2 -g1
$(BUILD)/src/twophase/variants/%.o: override SIMD_FLAGS += $(KERNEL_FLAGS)

# In a fresh tree, `make demo` compiles the kernels for this processor alone, and lets them stand in for those of the other
# instruction sets. The program refuses to mistake one for another, and any other goal completes it.
ifeq ($(MAKECMDGOALS),demo)
NATIVE_FLAGS := $(shell $(CC) -march=native -dM -E - </dev/null 2>/dev/null)
NATIVE_ISA   := $(lastword plain $(filter $(ISAS),$(if $(filter __AVX2__,$(NATIVE_FLAGS)),avx2) \
                                                  $(if $(filter __AVX512VL__,$(NATIVE_FLAGS)),avx512)))
UNBUILT_ISAS := $(foreach isa,$(filter-out $(NATIVE_ISA),$(ISAS)), \
                  $(if $(wildcard $(BUILD)/src/twophase/variants/table_simd.$(isa).o),,$(isa)))
OBJECTS := $(filter-out $(foreach isa,$(UNBUILT_ISAS),$(BUILD)/src/twophase/variants/%.$(isa).o),$(OBJECTS))
LDFLAGS += $(foreach isa,$(UNBUILT_ISAS),-Wl,--defsym=kernelTable_$(isa)=kernelTable_$(NATIVE_ISA))
endif
