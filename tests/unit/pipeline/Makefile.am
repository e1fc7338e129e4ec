check_PROGRAMS += tests/unit/test-pipeline
TESTS += tests/unit/test-pipeline
tests_unit_test_pipeline_SOURCES = \
	tests/unit/pipeline/params.c
tests_unit_test_pipeline_LDADD = $(TEST_LIBS)
