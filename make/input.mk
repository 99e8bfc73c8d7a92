# -example looks for the shipped cases in ../share/runnel, so a build folder has links where an installation has copies.
SHIPPED := $(addprefix $(BUILD)/share/runnel/,meshes petsc-options)
$(SHIPPED):
	@mkdir -p $(@D) && ln -sfnr $(@F) $@
.PHONY: shipped
shipped: $(SHIPPED)
$(PROGRAMS): | shipped
