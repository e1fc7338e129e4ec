noinst_LIBRARIES += libselftest.a
libselftest_a_SOURCES = \
	daemon/selftest/allocator.c \
	daemon/selftest/channel.c \
	daemon/selftest/conceal.c \
	daemon/selftest/entropy.c \
	daemon/selftest/erasure.c \
	daemon/selftest/fec.c \
	daemon/selftest/mrf.c \
	daemon/selftest/partitioner.c \
	daemon/selftest/sample.c \
	daemon/selftest/sample.h \
	daemon/selftest/selftest.c \
	daemon/selftest/selftest.h \
	daemon/selftest/stand-in.c \
	daemon/selftest/stand-in.h \
	daemon/selftest/transform.c \
	daemon/selftest/trial.c \
	daemon/selftest/trial.h
