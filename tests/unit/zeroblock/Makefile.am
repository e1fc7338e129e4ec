check_PROGRAMS += tests/unit/test-zeroblock
TESTS += tests/unit/test-zeroblock
tests_unit_test_zeroblock_SOURCES = \
	tests/unit/embedded/rate.c \
	tests/unit/embedded/rig.c \
	tests/unit/zeroblock/kernels.c \
	tests/unit/zeroblock/trellis.c
tests_unit_test_zeroblock_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)

# Built only on request, because it compiles the whole plugin a second time.
EXTRA_PROGRAMS += tests/unit/train-zeroblock
tests_unit_train_zeroblock_SOURCES = \
	tests/unit/embedded/training.c \
	tests/unit/zeroblock/fit.c \
	tests/unit/zeroblock/fit.h \
	tests/unit/zeroblock/train.c \
	$(ZEROBLOCK_SOURCES)
tests_unit_train_zeroblock_CPPFLAGS = $(AM_CPPFLAGS) -DZEROBLOCK_TRAINING
tests_unit_train_zeroblock_LDADD = $(MEDIA_LIBS) $(TEST_LIBS)
