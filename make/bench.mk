# `make bench` times every solver beside its peer; BENCH="twophase duct" picks some.
.PHONY: bench
bench: all
	RUNNEL_BUILD=$(abspath $(BUILD)) $(PYTHON) tests/bench/bench.py $(BENCH)
