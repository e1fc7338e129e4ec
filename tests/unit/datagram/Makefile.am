check_PROGRAMS += tests/unit/test-datagram
TESTS += tests/unit/test-datagram
tests_unit_test_datagram_SOURCES = tests/unit/datagram/datagram.c
tests_unit_test_datagram_LDADD = $(TEST_LIBS)
