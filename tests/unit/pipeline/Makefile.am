check_PROGRAMS += tests/unit/test-pipeline
TESTS += tests/unit/test-pipeline
tests_unit_test_pipeline_SOURCES = \
	tests/unit/pipeline/error-stage.c \
	tests/unit/pipeline/numbers.c \
	tests/unit/pipeline/params.c \
	tests/unit/pipeline/source-coder.c
tests_unit_test_pipeline_LDADD = $(TEST_LIBS)
