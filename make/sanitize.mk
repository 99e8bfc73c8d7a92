# `make fuzz` runs each target of tests/fuzz for FUZZ_SECONDS; with FUZZ_SEED it runs a short, repeatable round.
# `make sanitize` runs the unit tests. Both build with ASan and UBSan, in a folder of their own.
FUZZ         ?= case checkpoint mesh table
FUZZ_SECONDS ?= 60
SANITIZERS   := -fsanitize=address,undefined,float-cast-overflow,fuzzer-no-link -fno-sanitize-recover=all
# The two-phase kernels read no input, and would take many minutes to instrument.
SANITIZED     = JOBS= BUILD=$(BUILD)/sanitize CC=clang ISAS=plain SIMD_FLAGS= WARNINGS=-w \
                KERNEL_FLAGS='-O0 -g0 -fno-sanitize=all' CFLAGS='-O1 -gline-tables-only $(SANITIZERS)'
# MPI leaks as it starts. Coalesced arrays would hide an overrun from one into the next.
WATCHED       = ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 RUNNEL_ROOT='$(CURDIR)' \
                PETSC_OPTIONS='-malloc_coalesce 0 -no_signal_handler'

seeds_case  = $(wildcard petsc-options/*/*.yaml)
seeds_table = $(wildcard petsc-options/*/*.csv)
seeds_mesh  = meshes/contraction.msh
runs_case       = 3000
runs_checkpoint = 600
runs_mesh       = 20000
runs_table      = 50000

.PHONY: fuzz sanitize
fuzz: | $(filter sanitize,$(MAKECMDGOALS))
	@$(MAKE) $(SANITIZED) $(FUZZ:%=run-fuzz-%)
sanitize:
	@$(MAKE) $(SANITIZED) $(patsubst $(BUILD)/tests/%,run-unit/%,$(UNITS))

$(BUILD)/tests/fuzz/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/fuzz.o $(LIBRARY)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LIBS) -o $@

# What a run discovers stays in its corpus for the next one, and a finding is saved beside it.
run-fuzz-%: $(BUILD)/tests/fuzz/fuzz_%
	@$(if $(FUZZ_SEED),rm -rf $(BUILD)/fuzz/$*/round &&) mkdir -p $(BUILD)/fuzz/$*/$(CORPUS)
	@for seed in $(seeds_$*) $(wildcard tests/fuzz/seeds/$*/*); do \
	  cp $$seed $(BUILD)/fuzz/$*/$(CORPUS)/$$(echo $$seed | tr / -); done
	@cd $(BUILD)/fuzz/$* && $(WATCHED) $(abspath $<) $(CORPUS) -timeout=20 -rss_limit_mb=2048 \
	  $(if $(FUZZ_SEED),-seed=$(FUZZ_SEED) -runs=$(runs_$*) -reload=0,-max_total_time=$(FUZZ_SECONDS)) >log 2>&1 \
	  || { tail -n 60 log; echo "fuzz $*: the input that failed is in $$PWD"; exit 1; }
	@echo "fuzz $*: $$(tail -n 1 $(BUILD)/fuzz/$*/log)"
CORPUS = $(if $(FUZZ_SEED),round,corpus)

run-unit/%: $(BUILD)/tests/%
	@mkdir -p $(BUILD)/scratch/$* && cd $(BUILD)/scratch/$* && $(WATCHED) $(abspath $<)
