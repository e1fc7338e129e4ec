EXTRA_DIST += tests/arm/check.sh tests/arm/hot-loops tests/arm/loops.awk tests/arm/sysroot.sh

if HAVE_CRITERION
if CROSS_COMPILING
libsupport_a_SOURCES += tests/arm/criterion/criterion.h tests/arm/runner.c
endif

# It needs the cross builds, so `make check` leaves it out.
check_PROGRAMS += tests/arm/test-streams
tests_arm_test_streams_SOURCES = tests/arm/streams.c tests/system/clip.c tests/system/clip.h
tests_arm_test_streams_LDADD = $(SYSTEM_LIBS)
endif

LONG_CHECKS += check-arm-long

.PHONY: plugin-modules check-arm check-arm-long check-arm64 check-armhf
plugin-modules: $(plugin_PROGRAMS)

check-arm64 check-armhf:
	+$(AM_V_at)$(srcdir)/tests/arm/check.sh $(@:check-%=%)

check-arm: all check-arm64 check-armhf tests/arm/test-streams
	$(AM_V_at)$(TEST_ENVIRONMENT) tests/arm/test-streams >tests/arm/test-streams.log 2>&1 || \
		{ cat tests/arm/test-streams.log; exit 1; }
	@echo PASS: tests/arm/test-streams

check-arm-long:
	WAVEMEND_LONG=1 $(MAKE) check-arm
