check_PROGRAMS += tests/unit/test-fec
TESTS += tests/unit/test-fec
tests_unit_test_fec_SOURCES = \
	tests/unit/fec/crc.c \
	tests/unit/fec/failure.c \
	tests/unit/fec/fixture.c \
	tests/unit/fec/fixture.h \
	tests/unit/fec/list.c \
	tests/unit/fec/rcpc.c \
	tests/unit/fec/setting.c \
	tests/unit/fec/setting.h \
	plugins/fec/rcpc/code.c \
	plugins/fec/rcpc/list.c \
	plugins/fec/rcpc/margins.c
tests_unit_test_fec_LDADD = $(TEST_LIBS)
