plugin_PROGRAMS += plugins/fec-rcpt.so
plugins_fec_rcpt_so_SOURCES = \
	plugins/fec/rcpt/bcjr-kernel.h \
	plugins/fec/rcpt/bcjr.c \
	plugins/fec/rcpt/bcjr.h \
	plugins/fec/rcpt/code.c \
	plugins/fec/rcpt/code.h \
	plugins/fec/rcpt/decoder.c \
	plugins/fec/rcpt/decoder.h \
	plugins/fec/rcpt/encoder.c \
	plugins/fec/rcpt/encoder.h \
	plugins/fec/rcpt/interleaver.c \
	plugins/fec/rcpt/interleaver.h \
	plugins/fec/rcpt/mend.c \
	plugins/fec/rcpt/mend.h \
	plugins/fec/rcpt/predict.c \
	plugins/fec/rcpt/predict.h \
	plugins/fec/rcpt/rcpt.c \
	plugins/fec/rcpt/table.h \
	plugins/fec/rcpt/trellis.h \
	plugins/fec/rcpt/windows.c \
	plugins/fec/rcpt/windows.h \
	$(FEC_COMMON)
plugins_fec_rcpt_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_fec_rcpt_so_LDADD = -lm

# Measures table.h afresh, in a few minutes. predict.c names the same packet size and iterations.
.PHONY: rcpt-table
rcpt-table: $(FEC_TABLE_NEEDS) plugins/fec-rcpt.so
	tools/fec-table -m 60 plugins rcpt_curves rcpt:states=8 rcpt:states=16 >rcpt-table.tmp
	mv rcpt-table.tmp $(srcdir)/plugins/fec/rcpt/table.h
