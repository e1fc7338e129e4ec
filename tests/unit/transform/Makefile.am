check_PROGRAMS += tests/unit/test-transform
TESTS += tests/unit/test-transform
tests_unit_test_transform_SOURCES = \
	tests/unit/transform/fixed.c \
	tests/unit/transform/trial.c \
	tests/unit/transform/trial.h \
	tests/unit/transform/wavelets.c
tests_unit_test_transform_LDADD = $(TEST_LIBS)
