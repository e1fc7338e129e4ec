noinst_LIBRARIES += libselftest.a
libselftest_a_SOURCES = \
	daemon/selftest/agreement.c \
	daemon/selftest/allocator.c \
	daemon/selftest/audit.c \
	daemon/selftest/audit.h \
	daemon/selftest/broadcast.c \
	daemon/selftest/broadcast.h \
	daemon/selftest/caller.c \
	daemon/selftest/caller.h \
	daemon/selftest/cases.c \
	daemon/selftest/channel.c \
	daemon/selftest/checkup.c \
	daemon/selftest/checkup.h \
	daemon/selftest/conceal.c \
	daemon/selftest/concurrency.c \
	daemon/selftest/determinism.c \
	daemon/selftest/entropy.c \
	daemon/selftest/erasure.c \
	daemon/selftest/fec.c \
	daemon/selftest/fence.c \
	daemon/selftest/fence.h \
	daemon/selftest/mrf.c \
	daemon/selftest/partitioner.c \
	daemon/selftest/payload.c \
	daemon/selftest/round.c \
	daemon/selftest/round.h \
	daemon/selftest/rules.h \
	daemon/selftest/sample.c \
	daemon/selftest/sample.h \
	daemon/selftest/selftest.c \
	daemon/selftest/selftest.h \
	daemon/selftest/stand-in.c \
	daemon/selftest/stand-in.h \
	daemon/selftest/transform.c
