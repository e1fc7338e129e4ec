CHANNEL_MIXTURE = plugins/channel/mixture.c plugins/channel/mixture.h

plugin_PROGRAMS += plugins/channel-awgn.so
plugins_channel_awgn_so_SOURCES = plugins/channel/awgn.c plugins/channel/noise.h
plugins_channel_awgn_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_channel_awgn_so_LDADD = -lm

plugin_PROGRAMS += plugins/channel-bsc.so
plugins_channel_bsc_so_SOURCES = plugins/channel/bsc.c plugins/channel/noise.h
plugins_channel_bsc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_channel_bsc_so_LDADD = -lm

plugin_PROGRAMS += plugins/channel-clean.so
plugins_channel_clean_so_SOURCES = plugins/channel/clean.c
plugins_channel_clean_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

plugin_PROGRAMS += plugins/channel-erasure.so
plugins_channel_erasure_so_SOURCES = plugins/channel/erasure.c plugins/channel/noise.h $(CHANNEL_MIXTURE)
plugins_channel_erasure_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_channel_erasure_so_LDADD = -lm

plugin_PROGRAMS += plugins/channel-gilbert.so
plugins_channel_gilbert_so_SOURCES = plugins/channel/gilbert.c plugins/channel/noise.h
plugins_channel_gilbert_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_channel_gilbert_so_LDADD = -lm

plugin_PROGRAMS += plugins/channel-trace.so
plugins_channel_trace_so_SOURCES = plugins/channel/trace.c $(CHANNEL_MIXTURE)
plugins_channel_trace_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_channel_trace_so_LDADD = -lm
