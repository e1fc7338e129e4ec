FUZZ_TARGETS = \
	daemon/job/av/av-clock.c \
	daemon/job/av/av-tracks.c \
	daemon/job/option-parser.c \
	daemon/job/settings.c \
	tests/fuzz/conceal.c \
	tests/fuzz/datagram.c \
	tests/fuzz/entropy.c \
	tests/fuzz/erasure.c \
	tests/fuzz/fec.c \
	tests/fuzz/fuzz.c \
	tests/fuzz/fuzz.h \
	tests/fuzz/group.c \
	tests/fuzz/library.c \
	tests/fuzz/library.h \
	tests/fuzz/link.c \
	tests/fuzz/media.c \
	tests/fuzz/mpegts.c \
	tests/fuzz/mrf.c \
	tests/fuzz/options.c \
	tests/fuzz/payload.c \
	tests/fuzz/pipeline.c \
	tests/fuzz/rig.c \
	tests/fuzz/rig.h \
	tests/fuzz/rtp.c \
	tests/fuzz/scene.c \
	tests/fuzz/scene.h \
	tests/fuzz/sound.c \
	tests/fuzz/tape.c \
	tests/fuzz/tape.h \
	tests/fuzz/transform.c \
	tests/fuzz/url.c
FUZZ_LIBS = libctl.a libpipeline.a liblink.a $(MEDIA_LIBS) $(SUPERVISOR_LIBS) -ldl

if HAVE_CRITERION
check_PROGRAMS += tests/fuzz/test-fuzz
TESTS += tests/fuzz/test-fuzz
tests_fuzz_test_fuzz_SOURCES = $(FUZZ_TARGETS) tests/fuzz/seeded.c
tests_fuzz_test_fuzz_LDADD = libsupport.a $(FUZZ_LIBS) $(CRITERION_LIBS)
endif

EXTRA_DIST += tools/fuzz.sh
if HAVE_LIBFUZZER
LIBFUZZER_PROGRAM = tests/fuzz/fuzzer
noinst_PROGRAMS += tests/fuzz/fuzzer
tests_fuzz_fuzzer_SOURCES = $(FUZZ_TARGETS) tests/fuzz/libfuzzer.c
tests_fuzz_fuzzer_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzzer_LDFLAGS = $(AM_LDFLAGS) -fsanitize=fuzzer
endif

# libFuzzer needs clang, so the script makes `fuzzer` in a build tree of its own.
FUZZ_SECONDS = 600
LONG_CHECKS += fuzz-briefly

.PHONY: fuzzer fuzz fuzz-briefly
fuzzer: $(LIBFUZZER_PROGRAM) $(plugin_PROGRAMS)

fuzz:
	$(srcdir)/tools/fuzz.sh -s $(FUZZ_SECONDS) $(builddir)/fuzz $(FUZZ_CAMPAIGNS)

fuzz-briefly:
	$(MAKE) fuzz FUZZ_SECONDS=30
