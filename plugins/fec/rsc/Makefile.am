plugin_PROGRAMS += plugins/fec-rsc.so
plugins_fec_rsc_so_SOURCES = \
	plugins/fec/rsc/failure.c \
	plugins/fec/rsc/failure.h \
	plugins/fec/rsc/interleaver.c \
	plugins/fec/rsc/interleaver.h \
	plugins/fec/rsc/rsc.c \
	plugins/fec/rsc/trellis.c \
	plugins/fec/rsc/trellis.h
plugins_fec_rsc_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_fec_rsc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_fec_rsc_so_LDADD = -lm
