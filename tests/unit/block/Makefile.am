check_PROGRAMS += tests/unit/test-block
TESTS += tests/unit/test-block
tests_unit_test_block_SOURCES = \
	plugins/entropy/block/model.c \
	tests/unit/block/block.c \
	tests/unit/embedded/rig.c
tests_unit_test_block_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
tests_unit_test_block_LDADD = $(TEST_LIBS)
