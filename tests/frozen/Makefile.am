# What a release promises to keep: see docs/testing.md.
FROZEN = $(srcdir)/tests/frozen
EXTRA_DIST += \
	tests/frozen/abi \
	tests/frozen/interface.sh \
	tests/frozen/interface.txt \
	tests/frozen/profiles \
	tests/frozen/streams \
	tests/frozen/streams.sh

if HAVE_CRITERION
check_PROGRAMS += tests/frozen/test-frozen
TESTS += tests/frozen/test-frozen
tests_frozen_test_frozen_SOURCES = tests/frozen/frozen.c tests/frozen/manual.c tests/system/clip.c
tests_frozen_test_frozen_LDADD = $(SYSTEM_LIBS)
endif

.PHONY: freeze refreeze

# Pins what is new, and changes nothing that is pinned.
freeze: all
	test -d $(FROZEN)/abi || { $(MKDIR_P) $(FROZEN)/abi && cp -r $(srcdir)/abi/wavemend $(FROZEN)/abi; }
	test ! -f $(FROZEN)/interface.txt || $(FROZEN)/interface.sh compare $(srcdir)/abi $(FROZEN)/interface.txt
	$(FROZEN)/interface.sh list $(srcdir)/abi >$(FROZEN)/interface.txt
	$(MKDIR_P) $(FROZEN)/streams
	PATH="$(abs_builddir):$$PATH" WAVEMEND_BUS=private $(FROZEN)/streams.sh add $(FROZEN)/streams

# Forgets every promise, so it is only for a new major version.
refreeze:
	rm -rf $(FROZEN)/abi $(FROZEN)/interface.txt $(FROZEN)/streams
	$(MAKE) freeze
