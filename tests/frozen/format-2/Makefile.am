# What stream format 2 adds to the promises.
EXTRA_DIST += tests/frozen/format-2/overlap.wvm

if HAVE_CRITERION
tests_frozen_test_frozen_SOURCES += tests/frozen/format-2/overlap.c
endif
