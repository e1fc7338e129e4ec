# What third parties rely on: the checker, the examples, and all that is frozen.
check_PROGRAMS += tests/kit/test-kit
TESTS += tests/kit/test-kit
tests_kit_test_kit_SOURCES = \
	tests/kit/check.c
tests_kit_test_kit_LDADD = $(SYSTEM_LIBS)
