check_PROGRAMS += tests/unit/test-channel
TESTS += tests/unit/test-channel
tests_unit_test_channel_SOURCES = \
	tests/unit/channel/bit-errors.c \
	tests/unit/channel/contract.c \
	tests/unit/channel/fixture.c \
	tests/unit/channel/fixture.h \
	tests/unit/channel/frame-loss.c
tests_unit_test_channel_LDADD = $(TEST_LIBS)
