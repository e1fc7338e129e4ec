include tests/plugins/Makefile.am

check_PROGRAMS += tests/unit/test-selftest
TESTS += tests/unit/test-selftest
tests_unit_test_selftest_SOURCES = \
	daemon/worker/module.c \
	daemon/worker/sandbox.c \
	tests/unit/selftest/contract.c \
	tests/unit/selftest/module.c \
	tests/unit/selftest/payload.c \
	tests/unit/selftest/sandbox.c \
	tests/unit/selftest/sanitized.h \
	tests/unit/selftest/scan.c
tests_unit_test_selftest_LDADD = libselftest.a $(TEST_LIBS) $(SECCOMP_LIBS)
