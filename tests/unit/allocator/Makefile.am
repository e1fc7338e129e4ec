check_PROGRAMS += tests/unit/test-allocator
TESTS += tests/unit/test-allocator
tests_unit_test_allocator_SOURCES = \
	tests/unit/allocator/contract.c \
	tests/unit/allocator/equal.c \
	tests/unit/allocator/fake.c \
	tests/unit/allocator/fake.h \
	tests/unit/allocator/layers.c \
	tests/unit/allocator/ranks.c \
	tests/unit/allocator/runs.c \
	tests/unit/allocator/share.c
tests_unit_test_allocator_LDADD = $(TEST_LIBS) -lm
