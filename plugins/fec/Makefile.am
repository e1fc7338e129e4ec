# What the FEC modules share.
FEC_COMMON = \
	plugins/common/crc.c \
	plugins/common/crc.h \
	plugins/common/failure.c \
	plugins/common/failure.h \
	plugins/common/packets.h \
	plugins/common/packing.h \
	plugins/common/transpose.h \
	plugins/common/vector.h

plugin_PROGRAMS += plugins/fec-crc.so
plugins_fec_crc_so_SOURCES = plugins/fec/crc.c $(FEC_COMMON)
plugins_fec_crc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_fec_crc_so_LDADD = -lm
