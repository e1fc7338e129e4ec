noinst_PROGRAMS += tools/fec-table
tools_fec_table_SOURCES = tools/fec-table.c
tools_fec_table_LDADD = libpipeline.a liblink.a $(BASE_LIBS)

# What a rule that runs tools/fec-table depends on, besides the module that it measures.
FEC_TABLE_NEEDS = tools/fec-table plugins/channel-awgn.so plugins/channel-bsc.so
