check_PROGRAMS += tests/unit/test-assembler
TESTS += tests/unit/test-assembler
tests_unit_test_assembler_SOURCES = tests/unit/assembler/assembler.c
tests_unit_test_assembler_LDADD = $(TEST_LIBS)
