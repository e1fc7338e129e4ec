FEC_TRIAL = tools/fec-trial.c tools/fec-trial.h

noinst_PROGRAMS += tools/fec-table
tools_fec_table_SOURCES = tools/fec-table.c $(FEC_TRIAL)
tools_fec_table_LDADD = libpipeline.a $(BASE_LIBS)

# What a rule that runs tools/fec-table depends on, besides the module that it measures.
FEC_TABLE_NEEDS = tools/fec-table plugins/channel-awgn.so plugins/channel-bsc.so
