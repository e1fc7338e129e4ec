check_PROGRAMS += tests/unit/test-job
TESTS += tests/unit/test-job
tests_unit_test_job_SOURCES = \
	tests/unit/job/backlog.c \
	tests/unit/job/chain.c \
	tests/unit/job/chain.h \
	tests/unit/job/control.c \
	tests/unit/job/datagram-source.c \
	tests/unit/job/feed.c \
	tests/unit/job/latency.c \
	tests/unit/job/ledger.c \
	tests/unit/job/link-meter.c \
	tests/unit/job/one-clock.c \
	tests/unit/job/outbox.c \
	tests/unit/job/output-queue.c \
	tests/unit/job/pacer.c \
	tests/unit/job/patience.c \
	tests/unit/job/payload-sink.c \
	tests/unit/job/peak.c \
	tests/unit/job/playout.c \
	tests/unit/job/rig.c \
	tests/unit/job/rig.h \
	tests/unit/job/source-clock.c \
	tests/unit/job/status.c \
	tests/unit/job/swapper.c \
	tests/unit/job/video-sink.c \
	tests/unit/job/watchdog.c
tests_unit_test_job_LDADD = $(JOB_LIBS) $(TEST_LIBS)
# rig.c takes the messages that are meant for the supervisor, and control.c gives its orders.
tests_unit_test_job_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=message_try_send,--wrap=message_receive
