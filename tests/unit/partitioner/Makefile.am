check_PROGRAMS += tests/unit/test-partitioner
TESTS += tests/unit/test-partitioner
tests_unit_test_partitioner_SOURCES = \
	tests/unit/partitioner/partitions.c
tests_unit_test_partitioner_LDADD = $(TEST_LIBS)
