plugin_PROGRAMS += plugins/entropy-bitplane.so
plugins_entropy_bitplane_so_SOURCES = \
	plugins/common/samples.h \
	plugins/common/simd.h \
	plugins/entropy/bitplane/bitplane.c
plugins_entropy_bitplane_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_entropy_bitplane_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
