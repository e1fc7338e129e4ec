check_PROGRAMS += tests/unit/test-assembler
TESTS += tests/unit/test-assembler
tests_unit_test_assembler_SOURCES = \
	tests/unit/assembler/assembler.c \
	tests/unit/assembler/clock.c \
	tests/unit/assembler/scenario.c \
	tests/unit/assembler/scenario.h \
	tests/unit/assembler/selector.c
tests_unit_test_assembler_LDADD = $(TEST_LIBS)
