# What stream format 2 adds to the promises.
EXTRA_DIST += \
	tests/frozen/format-2/overlap.wvm \
	tests/frozen/format-2/payload-datagram.1.wvm \
	tests/frozen/format-2/payload-mpegts.1.wvm \
	tests/frozen/format-2/sound.wvm

if HAVE_CRITERION
tests_frozen_test_frozen_SOURCES += tests/frozen/format-2/overlap.c tests/frozen/format-2/payloads.c
endif
