check_PROGRAMS += tests/unit/test-mctf
TESTS += tests/unit/test-mctf
tests_unit_test_mctf_SOURCES = \
	plugins/transform/mctf/blend.c \
	plugins/transform/mctf/compensate.c \
	plugins/transform/mctf/field.c \
	plugins/transform/mctf/match.c \
	plugins/transform/mctf/side.c \
	tests/unit/mctf/kernels.c \
	tests/unit/mctf/motion.c \
	tests/unit/mctf/transform.c
tests_unit_test_mctf_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
tests_unit_test_mctf_LDADD = $(TEST_LIBS)
