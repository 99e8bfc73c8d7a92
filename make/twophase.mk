# Tracking each variable through the inlined kernels would take a third of their compile time; line tables suffice.
$(BUILD)/src/twophase/hybrid/sweep%.o: SIMD_FLAGS += -g1
