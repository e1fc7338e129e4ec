plugin_PROGRAMS += plugins/partitioner-erc.so
plugins_partitioner_erc_so_SOURCES = plugins/partitioner/erc.c plugins/partitioner/grid.h \
	plugins/partitioner/lattice.c plugins/partitioner/lattice.h
plugins_partitioner_erc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

plugin_PROGRAMS += plugins/partitioner-sttp.so
plugins_partitioner_sttp_so_SOURCES = plugins/partitioner/sttp.c plugins/partitioner/grid.h
plugins_partitioner_sttp_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_partitioner_sttp_so_LDADD = -lm
