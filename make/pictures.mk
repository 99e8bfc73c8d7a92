# `make pictures` draws the README's pictures again.
.PHONY: pictures
pictures: all
	$(PYTHON) scripts/pictures.py $(BUILD)/bin docs/images
