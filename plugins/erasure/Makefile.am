plugin_PROGRAMS += plugins/erasure-none.so
plugins_erasure_none_so_SOURCES = plugins/erasure/none.c
plugins_erasure_none_so_LDFLAGS = $(PLUGIN_LDFLAGS)
