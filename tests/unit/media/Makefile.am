check_PROGRAMS += tests/unit/test-media
TESTS += tests/unit/test-media
tests_unit_test_media_SOURCES = \
	tests/unit/media/changes.c \
	tests/unit/media/clip.c \
	tests/unit/media/clip.h \
	tests/unit/media/peer.c \
	tests/unit/media/picture.c \
	tests/unit/media/reader.c \
	tests/unit/media/writer.c
tests_unit_test_media_LDADD = liblink.a $(MEDIA_LIBS) $(TEST_LIBS)
