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
	plugins/fec/rcpc/predict.c \
	plugins/fec/rcpc/predict.h \
	plugins/fec/rcpc/rcpc.c \
	plugins/fec/rcpc/table.h \
	plugins/fec/rcpc/trellis.h \
	plugins/fec/rcpc/viterbi-kernel.h \
	plugins/fec/rcpc/viterbi.c \
	plugins/fec/rcpc/viterbi.h \
	$(FEC_COMMON)
plugins_fec_rcpc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_fec_rcpc_so_LDADD = -lm

# Measures table.h afresh, in a few minutes. predict.c names the same packet and list sizes.
.PHONY: rcpc-table
rcpc-table: $(FEC_TABLE_NEEDS) plugins/fec-rcpc.so
	tools/fec-table plugins rcpc_curves $(foreach packet,200 2048 16384,$(foreach list,1 10 100,\
		rcpc:rate=auto,packet=$(packet),list=$(list))) >rcpc-table.tmp
	mv rcpc-table.tmp $(srcdir)/plugins/fec/rcpc/table.h
