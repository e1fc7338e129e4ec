noinst_LIBRARIES += libselftest.a
libselftest_a_SOURCES = \
	daemon/selftest/selftest.c \
	daemon/selftest/selftest.h \
	daemon/selftest/trial.c \
	daemon/selftest/trial.h
