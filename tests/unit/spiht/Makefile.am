check_PROGRAMS += tests/unit/test-spiht
TESTS += tests/unit/test-spiht
tests_unit_test_spiht_SOURCES = \
	tests/unit/spiht/coding.c \
	tests/unit/spiht/range.c \
	tests/unit/spiht/rate.c \
	tests/unit/spiht/raw.c \
	tests/unit/spiht/rig.c \
	tests/unit/spiht/rig.h \
	tests/unit/spiht/video.c
tests_unit_test_spiht_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)

check_PROGRAMS += tests/unit/train-spiht
tests_unit_train_spiht_SOURCES = tests/unit/spiht/train.c tests/unit/spiht/training.c \
	tests/unit/spiht/training.h $(SPIHT_SOURCES)
tests_unit_train_spiht_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)
