if HAVE_AVCODEC
check_PROGRAMS += tests/unit/test-lavc
TESTS += tests/unit/test-lavc
tests_unit_test_lavc_SOURCES = tests/unit/lavc/coding.c
tests_unit_test_lavc_LDADD = $(TEST_LIBS)
endif
