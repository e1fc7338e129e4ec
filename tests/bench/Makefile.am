# Only `make bench` builds these, and it looks for the peers as it does. So configure needs neither
# them nor a C++ compiler, and need not run again once they are installed.
BENCH_TOOLS = tests/bench/bench tests/bench/openjpeg
EXTRA_PROGRAMS = $(BENCH_TOOLS)
EXTRA_DIST += tests/bench/itpp.cc tests/bench/packages
CLEANFILES += $(EXTRA_PROGRAMS) tests/bench/itpp.o

BENCH_PEER_FILES = tests/bench/viterbi.c

tests_bench_bench_SOURCES = \
	tests/bench/allocation.c \
	tests/bench/bcjr.c \
	tests/bench/bench.h \
	tests/bench/clip.c \
	tests/bench/clip.h \
	tests/bench/codec.c \
	tests/bench/daemon.c \
	tests/bench/duel.c \
	tests/bench/duel.h \
	tests/bench/erasure.c \
	tests/bench/fast.c \
	tests/bench/itpp.h \
	tests/bench/main.c \
	tests/bench/measure.c \
	tests/bench/process.c \
	tests/bench/process.h \
	tests/bench/relay.c \
	tests/bench/relay.h \
	tests/bench/rig.c \
	tests/bench/rig.h \
	tests/bench/television.c \
	tests/bench/traffic.c \
	tests/bench/traffic.h \
	tests/bench/turbo.c \
	tests/bench/viterbi.c
tests_bench_bench_LDADD = tests/bench/itpp.o libpipeline.a liblink.a $(MEDIA_LIBS) $(BASE_LIBS) \
	$(SYSTEMD_LIBS) $(INIH_LIBS) $(ISAL_LIBS) -litpp -losmocore -lstdc++

tests_bench_openjpeg_SOURCES = tests/bench/openjpeg.c
tests_bench_openjpeg_LDADD = $(OPENJPEG_LIBS)

tests/bench/itpp.o: tests/bench/itpp.cc tests/bench/itpp.h
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(CXX) -O2 -Wall -Wextra -fPIC -I$(srcdir) -I$(srcdir)/abi \
		-c -o $@ $<

# `make bench SUBJECTS="viterbi turbo"` runs only those.
.PHONY: bench bench-peers
bench: bench-peers
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) all $(BENCH_TOOLS) >&2
	$(AM_V_at)tests/bench/bench '$(abs_builddir)' $(SUBJECTS)

bench-peers:
	@$(PKG_CONFIG) --exists itpp libosmocore libisal libopenjp2 || { \
		echo "the benchmark needs the packages in $(srcdir)/tests/bench/packages" >&2; false; }
