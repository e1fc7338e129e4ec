# What all embedded coders share. Each one's own tests and trainer link the rest of this folder.
check_PROGRAMS += tests/unit/test-embedded
TESTS += tests/unit/test-embedded
tests_unit_test_embedded_SOURCES = \
	tests/unit/embedded/coding.c \
	tests/unit/embedded/rig.c \
	tests/unit/embedded/rig.h
tests_unit_test_embedded_LDADD = $(TEST_LIBS)
