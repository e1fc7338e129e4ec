check_PROGRAMS += tests/unit/test-mpegts
TESTS += tests/unit/test-mpegts
tests_unit_test_mpegts_SOURCES = \
	tests/unit/mpegts/exact.c \
	tests/unit/mpegts/pictures.c \
	tests/unit/mpegts/ranks.c \
	tests/unit/mpegts/stream.c \
	tests/unit/mpegts/stream.h \
	tests/unit/mpegts/timing.c \
	tests/unit/mpegts/trip.c \
	tests/unit/mpegts/trip.h \
	tests/unit/mpegts/units.c
tests_unit_test_mpegts_LDADD = $(TEST_LIBS)
