# One flat build: each folder's Makefile.am is a fragment that adds to the lists below.

plugindir = $(libdir)/wavemend-$(ABI_MAJOR)
profiledir = $(pkgdatadir)/profiles

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(NEON_CPPFLAGS) \
	-I$(srcdir)/abi -I$(srcdir)/daemon -I$(srcdir)/plugins -I$(srcdir) \
	-DWM_BINDIR='"$(bindir)"' -DWM_LIBEXECDIR='"$(pkglibexecdir)"' \
	-DWM_PLUGINDIR='"$(plugindir)"' -DWM_PROFILEDIR='"$(profiledir)"' \
	-DWM_SYSCONFDIR='"$(sysconfdir)/wavemend"' \
	$(SYSTEMD_CFLAGS) $(JANSSON_CFLAGS) $(SECCOMP_CFLAGS) $(INIH_CFLAGS) $(PNG_CFLAGS) \
	$(ISAL_CFLAGS) $(OPENJPEG_CFLAGS) $(AVCODEC_CFLAGS) $(AVFORMAT_CFLAGS) $(CRITERION_CFLAGS)

# Without contraction, every kernel and every machine rounds floating point alike.
AM_CFLAGS = -std=gnu11 -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno -pthread \
	$(WARN_CFLAGS) $(SANITIZE_CFLAGS)
ARFLAGS = cr
AM_LDFLAGS = -Wl,--as-needed -Wl,-z,relro -Wl,-z,now

# A plugin is linked like a program, so the build tree needs no libtool wrappers to run.
PLUGIN_LINK_FLAGS = $(AM_LDFLAGS) -shared

bin_PROGRAMS =
pkglibexec_PROGRAMS =
plugin_PROGRAMS =
noinst_PROGRAMS =
noinst_LIBRARIES =
check_PROGRAMS =
check_LIBRARIES =
dist_man_MANS =
TESTS =
CLEANFILES =
EXTRA_DIST = .ci/run .clang-format .clang-tidy quickstart \
	tests/.clang-tidy $(srcdir)/tools/*.sh $(srcdir)/tools/*.gp tools/bd-rate.awk tools/latency.py \
	tools/results-jscc.jq $(srcdir)/tools/television/*.py

# Targets that `make check-long` runs after `make check`.
LONG_CHECKS =

include abi/Makefile.am
include daemon/base/Makefile.am
include daemon/media/Makefile.am
include daemon/link/Makefile.am
include daemon/pipeline/Makefile.am
include daemon/selftest/Makefile.am
include daemon/worker/Makefile.am
include daemon/av/Makefile.am
include daemon/job/Makefile.am
include daemon/supervisor/Makefile.am
include ctl/Makefile.am
include plugins/common/Makefile.am
include plugins/payload/Makefile.am
include plugins/transform/Makefile.am
include plugins/transform/mctf/Makefile.am
include plugins/partitioner/Makefile.am
include plugins/entropy/spiht/Makefile.am
include plugins/entropy/block/Makefile.am
include plugins/entropy/zeroblock/Makefile.am
include plugins/entropy/jpeg2000/Makefile.am
include plugins/entropy/bitplane/Makefile.am
include plugins/entropy/lavc/Makefile.am
include plugins/allocator/Makefile.am
include plugins/erasure/Makefile.am
include plugins/fec/Makefile.am
include plugins/fec/rcpc/Makefile.am
include plugins/fec/rcpt/Makefile.am
include plugins/fec/rsc/Makefile.am
include plugins/channel/Makefile.am
include plugins/conceal/Makefile.am
include plugins/mrf/Makefile.am
include plugins/payload/mpegts/Makefile.am
include data/Makefile.am
include docs/Makefile.am
include man/Makefile.am
include examples/Makefile.am
include tools/Makefile.am
include tests/bench/Makefile.am
include tests/fuzz/Makefile.am
include tests/frozen/Makefile.am
include tests/frozen/abi-1.1/Makefile.am
include tests/frozen/format-2/Makefile.am
include tests/release/Makefile.am
include tools/lint.am

if HAVE_CRITERION
include tests/support/Makefile.am
# Tests start in the order of these lines. The long ones lead, so that none is left to run alone.
include tests/system/Makefile.am
include tests/kit/Makefile.am
include tests/unit/allocator/Makefile.am
include tests/unit/assembler/Makefile.am
include tests/unit/av/Makefile.am
include tests/unit/block/Makefile.am
include tests/unit/channel/Makefile.am
include tests/unit/conceal/Makefile.am
include tests/unit/ctl/Makefile.am
include tests/unit/datagram/Makefile.am
include tests/unit/embedded/Makefile.am
include tests/unit/erasure/Makefile.am
include tests/unit/fec/Makefile.am
include tests/unit/job/Makefile.am
include tests/unit/jpeg2000/Makefile.am
include tests/unit/lavc/Makefile.am
include tests/unit/link/Makefile.am
include tests/unit/mctf/Makefile.am
include tests/unit/media/Makefile.am
include tests/unit/mpegts/Makefile.am
include tests/unit/mrf/Makefile.am
include tests/unit/partitioner/Makefile.am
include tests/unit/pipeline/Makefile.am
include tests/unit/rcpt/Makefile.am
include tests/unit/selftest/Makefile.am
include tests/unit/spiht/Makefile.am
include tests/unit/supervisor/Makefile.am
include tests/unit/transform/Makefile.am
include tests/unit/zeroblock/Makefile.am
endif
include tests/arm/Makefile.am

# Criterion exits 0 after a sanitizer's report unless the sanitizer aborts, and its runner leaks
# when it runs tests side by side. `make -j` runs the programs side by side instead.
TEST_ENVIRONMENT = WAVEMEND_BUILD='$(abs_builddir)' WAVEMEND_SOURCE='$(abs_srcdir)' \
	ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=halt_on_error=1:abort_on_error=1 \
	CRITERION_JOBS=1 TSAN_OPTIONS=halt_on_error=1:abort_on_error=1
AM_TESTS_ENVIRONMENT = export $(TEST_ENVIRONMENT) CRITERION_VERBOSITY_LEVEL=1;

.PHONY: test-programs check-long
test-programs: $(check_PROGRAMS)

check-long:
	WAVEMEND_LONG=1 $(MAKE) check
	$(if $(LONG_CHECKS),$(MAKE) $(LONG_CHECKS))
