# `make pictures` draws the pictures of the README and the manual again.
.PHONY: pictures
pictures: all
	$(PYTHON) scripts/pictures.py $(BUILD)/bin docs/images
