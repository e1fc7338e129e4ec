BLOCK_SOURCES = \
	plugins/common/curve.c \
	plugins/common/curve.h \
	plugins/entropy/block/block.c \
	plugins/entropy/block/block.h \
	plugins/entropy/block/decode.c \
	plugins/entropy/block/encode.c \
	plugins/entropy/block/forest.c \
	plugins/entropy/block/forest.h \
	plugins/entropy/block/model.c \
	plugins/entropy/block/model.h \
	plugins/entropy/block/passes.h \
	plugins/entropy/block/survey.c \
	plugins/entropy/block/survey.h \
	plugins/entropy/block/symbols.h

plugin_PROGRAMS += plugins/entropy-block.so
plugins_entropy_block_so_SOURCES = $(BLOCK_SOURCES)
plugins_entropy_block_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_entropy_block_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
