if HAVE_ISAL
check_PROGRAMS += tests/unit/test-erasure
TESTS += tests/unit/test-erasure
tests_unit_test_erasure_SOURCES = tests/unit/erasure/cauchy.c
tests_unit_test_erasure_LDADD = $(TEST_LIBS) $(ISAL_LIBS) -lm
endif
