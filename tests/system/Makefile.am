# Everything here goes through wavemendctl and a real daemon.
SYSTEM_SUPPORT = \
	tests/system/clip.c \
	tests/system/clip.h \
	tests/system/floor.c \
	tests/system/floor.h \
	tests/system/relay.c \
	tests/system/relay.h \
	tests/system/softening.c \
	tests/system/softening.h \
	tests/system/station.c \
	tests/system/station.h
SYSTEM_LIBS = $(MEDIA_LIBS) $(TEST_LIBS) $(SYSTEMD_LIBS)

# Longest first, with those that wait for live video among those that compute.
SYSTEM_TESTS = \
	tests/system/test-results \
	tests/system/test-swap \
	tests/system/test-stream \
	tests/system/test-clock \
	tests/system/test-files \
	tests/system/test-television \
	tests/system/test-broadcast \
	tests/system/test-gateway \
	tests/system/test-containment \
	tests/system/test-endurance \
	tests/system/test-mrf
if HAVE_AVCODEC
SYSTEM_TESTS += tests/system/test-lavc
endif
if HAVE_AVFORMAT
SYSTEM_TESTS += tests/system/test-sound
endif
check_PROGRAMS += $(SYSTEM_TESTS)
TESTS += $(SYSTEM_TESTS)

tests_system_test_broadcast_SOURCES = $(SYSTEM_SUPPORT) tests/system/broadcast.c
tests_system_test_broadcast_LDADD = $(SYSTEM_LIBS)

tests_system_test_clock_SOURCES = $(SYSTEM_SUPPORT) tests/system/clock.c
tests_system_test_clock_LDADD = $(SYSTEM_LIBS)

tests_system_test_containment_SOURCES = $(SYSTEM_SUPPORT) tests/system/containment.c
tests_system_test_containment_LDADD = $(SYSTEM_LIBS)

tests_system_test_endurance_SOURCES = $(SYSTEM_SUPPORT) tests/system/endurance.c
tests_system_test_endurance_LDADD = $(SYSTEM_LIBS)

tests_system_test_files_SOURCES = $(SYSTEM_SUPPORT) \
	tests/system/changes.c \
	tests/system/coding.c \
	tests/system/damage.c \
	tests/system/forgery.c \
	tests/system/input.c \
	tests/system/latency-files.c \
	tests/system/limits.c \
	tests/system/refusals.c
tests_system_test_files_LDADD = $(SYSTEM_LIBS)

tests_system_test_gateway_SOURCES = $(SYSTEM_SUPPORT) \
	tests/system/gateway.c \
	tests/system/rank-reports.c
tests_system_test_gateway_LDADD = libctl.a $(SYSTEM_LIBS)

tests_system_test_lavc_SOURCES = $(SYSTEM_SUPPORT) tests/system/lavc.c
tests_system_test_lavc_LDADD = $(SYSTEM_LIBS)

tests_system_test_mrf_SOURCES = $(SYSTEM_SUPPORT) tests/system/mrf.c
tests_system_test_mrf_LDADD = $(SYSTEM_LIBS)

tests_system_test_results_SOURCES = $(SYSTEM_SUPPORT) \
	tests/system/erc.c \
	tests/system/fast.c \
	tests/system/quality.c \
	tests/system/x264.c \
	tests/system/x264.h \
	tests/system/zeroblock.c
tests_system_test_results_LDADD = $(SYSTEM_LIBS)

tests_system_test_sound_SOURCES = $(SYSTEM_SUPPORT) \
	tests/system/film.c \
	tests/system/film.h \
	tests/system/sound.c \
	tests/system/undecoded.c
tests_system_test_sound_LDADD = $(SYSTEM_LIBS)

tests_system_test_stream_SOURCES = $(SYSTEM_SUPPORT) tests/system/stream.c
tests_system_test_stream_LDADD = $(SYSTEM_LIBS)

tests_system_test_swap_SOURCES = $(SYSTEM_SUPPORT) tests/system/swap.c
tests_system_test_swap_LDADD = $(SYSTEM_LIBS)

tests_system_test_television_SOURCES = $(SYSTEM_SUPPORT) \
	tests/system/programme.c \
	tests/system/programme.h \
	tests/system/television-live.c \
	tests/system/television.c
tests_system_test_television_LDADD = $(SYSTEM_LIBS)

check_PROGRAMS += tests/system/levels.so
tests_system_levels_so_SOURCES = tests/system/levels.c
tests_system_levels_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

if HAVE_OPENJPEG
check_PROGRAMS += tests/system/outsider.so tests/system/test-jscc
TESTS += tests/system/test-jscc
tests_system_test_jscc_SOURCES = $(SYSTEM_SUPPORT) tests/system/jscc.c tests/system/sources.c
tests_system_test_jscc_LDADD = $(SYSTEM_LIBS)
tests_system_outsider_so_SOURCES = tests/system/outsider.c
tests_system_outsider_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
endif

# For a tree built with TSan, under which Criterion's runner crashes. The test program comes from
# the build folder DRIVER, and drives this tree's daemon.
SWAP_TESTS = swap/@(a_code_with*|overwriting*|swaps_and_reloads*|the_receiver_follows*)
check-swaps:
	$(AM_V_at)$(MKDIR_P) tests/system
	$(AM_V_at)$(TEST_ENVIRONMENT) $(DRIVER)/tests/system/test-swap --filter '$(SWAP_TESTS)' \
		>tests/system/test-swap.log 2>&1 || { cat tests/system/test-swap.log; exit 1; }
	@echo PASS: tests/system/test-swap
