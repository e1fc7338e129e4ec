plugin_PROGRAMS += plugins/fec-rcpc.so
plugins_fec_rcpc_so_SOURCES = \
	plugins/fec/rcpc/code.c \
	plugins/fec/rcpc/code.h \
	plugins/fec/rcpc/decoder.c \
	plugins/fec/rcpc/decoder.h \
	plugins/fec/rcpc/list.c \
	plugins/fec/rcpc/list.h \
	plugins/fec/rcpc/margins.c \
	plugins/fec/rcpc/margins.h \
	plugins/fec/rcpc/rcpc.c \
	plugins/fec/rcpc/trellis.h \
	plugins/fec/rcpc/viterbi-kernel.h \
	plugins/fec/rcpc/viterbi.c \
	plugins/fec/rcpc/viterbi.h \
	$(FEC_COMMON)
plugins_fec_rcpc_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_fec_rcpc_so_LDADD = -lm
