check_PROGRAMS += tests/unit/test-conceal
TESTS += tests/unit/test-conceal
tests_unit_test_conceal_SOURCES = \
	tests/unit/conceal/directional.c \
	tests/unit/conceal/mean.c \
	tests/unit/conceal/rig.c \
	tests/unit/conceal/rig.h \
	tests/unit/conceal/scene.c \
	plugins/conceal/scene.c \
	$(wavelet_sources)
tests_unit_test_conceal_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)
