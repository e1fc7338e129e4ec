MPEGTS_SOURCES = \
	plugins/payload/mpegts/bits.h \
	plugins/payload/mpegts/clock.c \
	plugins/payload/mpegts/clock.h \
	plugins/payload/mpegts/codecs.c \
	plugins/payload/mpegts/cut.c \
	plugins/payload/mpegts/framing.c \
	plugins/payload/mpegts/framing.h \
	plugins/payload/mpegts/group.h \
	plugins/payload/mpegts/header.c \
	plugins/payload/mpegts/mpegts.c \
	plugins/payload/mpegts/mpegts.h \
	plugins/payload/mpegts/multiplex.c \
	plugins/payload/mpegts/multiplex.h \
	plugins/payload/mpegts/nulls.c \
	plugins/payload/mpegts/output.c \
	plugins/payload/mpegts/pack.c \
	plugins/payload/mpegts/packet.h \
	plugins/payload/mpegts/picture.h \
	plugins/payload/mpegts/piece-read.c \
	plugins/payload/mpegts/piece-write.c \
	plugins/payload/mpegts/piece.h \
	plugins/payload/mpegts/receiver.h \
	plugins/payload/mpegts/roles.c \
	plugins/payload/mpegts/runs.c \
	plugins/payload/mpegts/runs.h \
	plugins/payload/mpegts/salvage.c \
	plugins/payload/mpegts/split.c \
	plugins/payload/mpegts/split.h \
	plugins/payload/mpegts/times.c \
	plugins/payload/mpegts/unpack.c \
	plugins/payload/mpegts/video.c \
	plugins/payload/mpegts/video.h

plugin_PROGRAMS += plugins/payload-mpegts.so
plugins_payload_mpegts_so_SOURCES = $(MPEGTS_SOURCES)
plugins_payload_mpegts_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
