# The rules of time need no FFmpeg, and are apart so that the unit tests can link them.
noinst_LIBRARIES += libavtime.a
libavtime_a_SOURCES = \
	daemon/av/cadence.c \
	daemon/av/cadence.h \
	daemon/av/protocol.h \
	daemon/av/timeline.c \
	daemon/av/timeline.h

if HAVE_AVFORMAT
pkglibexec_PROGRAMS += wavemend-av
endif
wavemend_av_SOURCES = \
	daemon/av/containers.c \
	daemon/av/containers.h \
	daemon/av/demux.c \
	daemon/av/demux.h \
	daemon/av/main.c \
	daemon/av/mux.c \
	daemon/av/mux.h \
	daemon/av/pictures.c \
	daemon/av/pictures.h \
	daemon/av/streams.c \
	daemon/av/streams.h \
	daemon/av/television.c \
	daemon/av/television.h \
	daemon/av/units.c \
	daemon/av/units.h \
	daemon/av/wire.c \
	daemon/av/wire.h \
	daemon/worker/sandbox.c
wavemend_av_LDADD = libavtime.a libmedia.a $(BASE_LIBS) $(SECCOMP_LIBS) $(AVFORMAT_LIBS)
