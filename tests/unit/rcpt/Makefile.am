check_PROGRAMS += tests/unit/test-rcpt
TESTS += tests/unit/test-rcpt
tests_unit_test_rcpt_SOURCES = \
	tests/unit/rcpt/code.c \
	tests/unit/rcpt/decoder.c \
	tests/unit/rcpt/failure.c \
	tests/unit/rcpt/kernels.c \
	tests/unit/fec/fixture.c \
	tests/unit/fec/fixture.h \
	tests/unit/fec/setting.c \
	tests/unit/fec/setting.h \
	plugins/common/crc.c \
	plugins/fec/rcpt/bcjr.c \
	plugins/fec/rcpt/interleaver.c \
	plugins/fec/rcpt/mend.c \
	plugins/fec/rcpt/windows.c
tests_unit_test_rcpt_LDADD = $(TEST_LIBS)
