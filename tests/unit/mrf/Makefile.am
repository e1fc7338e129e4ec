check_PROGRAMS += tests/unit/test-mrf
TESTS += tests/unit/test-mrf
tests_unit_test_mrf_SOURCES = \
	plugins/mrf/betas.c \
	plugins/mrf/posterior.c \
	tests/unit/mrf/betas.c \
	tests/unit/mrf/bitplane.c \
	tests/unit/mrf/iterate.c \
	tests/unit/mrf/models.c \
	tests/unit/mrf/posterior.c \
	tests/unit/mrf/rig.c \
	tests/unit/mrf/rig.h \
	tests/unit/mrf/rsc.c
tests_unit_test_mrf_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
tests_unit_test_mrf_LDADD = $(TEST_LIBS)
