if HAVE_OPENJPEG
check_PROGRAMS += tests/unit/test-jpeg2000
TESTS += tests/unit/test-jpeg2000
tests_unit_test_jpeg2000_SOURCES = \
	tests/unit/jpeg2000/coding.c \
	tests/unit/jpeg2000/peer.c \
	tests/unit/jpeg2000/rig.c \
	tests/unit/jpeg2000/rig.h
tests_unit_test_jpeg2000_LDADD = $(TEST_LIBS)
endif
