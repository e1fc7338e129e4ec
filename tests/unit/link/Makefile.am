check_PROGRAMS += tests/unit/test-link
TESTS += tests/unit/test-link
tests_unit_test_link_SOURCES = \
	tests/unit/link/arrival.c \
	tests/unit/link/bits.c \
	tests/unit/link/fields.c \
	tests/unit/link/framing.c \
	tests/unit/link/header.c \
	tests/unit/link/order.c \
	tests/unit/link/outage.c \
	tests/unit/link/reader.c \
	tests/unit/link/rtp.c \
	tests/unit/link/sample.c \
	tests/unit/link/sample.h \
	tests/unit/link/transport.c \
	tests/unit/link/url.c
tests_unit_test_link_LDADD = $(TEST_LIBS)
