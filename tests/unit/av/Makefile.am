check_PROGRAMS += tests/unit/test-av
TESTS += tests/unit/test-av
tests_unit_test_av_SOURCES = \
	tests/unit/av/chunks.c \
	tests/unit/av/day.c \
	tests/unit/av/sink.c \
	tests/unit/av/timeline.c \
	tests/unit/job/rig.c
tests_unit_test_av_LDADD = libavtime.a $(JOB_LIBS) $(TEST_LIBS)
tests_unit_test_av_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=message_try_send
