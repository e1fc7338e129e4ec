# What third parties rely on: the checker, the examples and the completion.
check_PROGRAMS += tests/kit/test-kit
TESTS += tests/kit/test-kit
tests_kit_test_kit_SOURCES = \
	tests/kit/check.c \
	tests/kit/completion.c \
	tests/kit/examples.c \
	tests/kit/growth.c \
	tests/kit/needs.c \
	tests/kit/pipelines.c \
	tests/kit/skipping.c
tests_kit_test_kit_LDADD = $(SYSTEM_LIBS)
EXTRA_DIST += tests/kit/added-kind.sh
