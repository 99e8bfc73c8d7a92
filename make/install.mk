# install and uninstall (with PREFIX, LIBDIR, PYTHONDIR and DESTDIR), dist and deb.
PREFIX  ?= /usr/local
LIBDIR  ?= $(PREFIX)/lib
OBJCOPY ?= objcopy
# The folder under PREFIX that this Python searches, or else the one that it would use in an environment there.
PYTHONDIR ?= $(shell $(PYTHON) python/site_folder.py "$(PREFIX)" 2>/dev/null || echo "$(PREFIX)/lib/python3/dist-packages")
ROOT     = $(DESTDIR)$(PREFIX)
MANUALS := $(SOLVERS:%=$(BUILD)/man/runnel-%.1)
.PHONY: install uninstall dist deb

$(BUILD)/man/%.1: $(BUILD)/bin/%
	@mkdir -p $(@D) && $< -help man >$@

# Joins the objects and hides all but the public names, so that the others clash with none of a user's. It fails if two
# solvers define the same name.
$(BUILD)/sealed/runnel.o: $(OBJECTS)
	@mkdir -p $(@D) && $(LD) -r $^ -o $@ && $(OBJCOPY) --wildcard --keep-global-symbol='Runnel*' $@
$(BUILD)/sealed/librunnel.a: $(BUILD)/sealed/runnel.o
	@rm -f $@ && $(AR) qcs $@ $< && $(OBJCOPY) --strip-debug $@

# runnel.pc spells out a PETSc built from source, since pkg-config would find the system's in its place.
install: $(PROGRAMS) $(MANUALS) $(BUILD)/sealed/librunnel.a
	install -D -m 755 -t "$(ROOT)/bin" $(PROGRAMS)
	install -D -m 644 -t "$(ROOT)/share/man/man1" $(MANUALS)
	install -D -m 644 -t "$(ROOT)/include/runnel" include/runnel/*.h
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(BUILD)/sealed/librunnel.a
	@printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(LIBDIR)' 'ccompiler=$(CC)' '' 'Name: runnel' 'Description: Flow solvers on PETSc' \
	  'Version: $(VERSION)' 'Requires: $(strip $(if $(PETSC_HOME),,$(MODULES)))' \
	  'Cflags: -I"$${prefix}/include" $(if $(PETSC_HOME),$(LIBRARY_INCLUDES))' \
	  'Libs: -L"$${libdir}" -lrunnel $(strip $(if $(PETSC_HOME),$(LIBS),$(MORE_LIBS)))' >$(BUILD)/runnel.pc
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)/pkgconfig" $(BUILD)/runnel.pc
	install -D -m 644 -t "$(DESTDIR)$(PYTHONDIR)/runnel" python/runnel/*.py python/runnel/py.typed
	@scripts/copy.sh "$(ROOT)/share/runnel" $(wildcard examples meshes petsc-options)
	@scripts/copy.sh "$(ROOT)/share/doc/runnel" $(wildcard README.md LICENSE docs)

uninstall:
	rm -f $(SOLVERS:%="$(ROOT)/bin/runnel-%") $(SOLVERS:%="$(ROOT)/share/man/man1/runnel-%.1")
	rm -f "$(DESTDIR)$(LIBDIR)/librunnel.a" "$(DESTDIR)$(LIBDIR)/pkgconfig/runnel.pc"
	rm -rf "$(ROOT)/include/runnel" "$(ROOT)/share/runnel" "$(ROOT)/share/doc/runnel" "$(DESTDIR)$(PYTHONDIR)/runnel"

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=runnel-$(VERSION)/ -o $(BUILD)/runnel-$(VERSION).tar.gz HEAD

deb:
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install JOBS= PREFIX=/usr LIBDIR=/usr/lib/$(shell dpkg-architecture -qDEB_HOST_MULTIARCH) \
	  PYTHONDIR=/usr/lib/python3/dist-packages DESTDIR=$(abspath $(BUILD))/deb/debian/runnel
	@scripts/deb.sh $(BUILD)/deb $(VERSION) $(abspath $(BUILD))
