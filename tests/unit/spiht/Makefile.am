check_PROGRAMS += tests/unit/test-spiht
TESTS += tests/unit/test-spiht
tests_unit_test_spiht_SOURCES = \
	tests/unit/embedded/rate.c \
	tests/unit/embedded/rig.c \
	tests/unit/spiht/range.c \
	tests/unit/spiht/raw.c \
	tests/unit/spiht/video.c
tests_unit_test_spiht_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)

check_PROGRAMS += tests/unit/train-spiht
tests_unit_train_spiht_SOURCES = tests/unit/spiht/train.c tests/unit/embedded/training.c \
	tests/unit/embedded/training.h $(SPIHT_SOURCES)
tests_unit_train_spiht_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)
