# The report's style and script are built into the programs, as lists of characters that src/report/assets.c includes.
EMBEDDED := $(BUILD)/embedded/report.css.bytes $(BUILD)/embedded/report.js.bytes
EMBEDDERS := $(BUILD)/src/report/assets.o $(BUILD)/lint/src/report/assets.tidy

$(BUILD)/embedded/%.bytes: src/report/%
	@mkdir -p $(@D) && od -An -v -to1 $< | sed "s/ *\([0-7][0-7]*\)/'\\\\\1',/g" >$@
$(EMBEDDERS): $(EMBEDDED)
$(EMBEDDERS): LANGUAGE += -I$(BUILD)/embedded

units: $(BUILD)/tests/runnel-gallery
$(BUILD)/tests/runnel-gallery: $(BUILD)/tests/report/gallery.o $(call objects_of,gallery)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@
