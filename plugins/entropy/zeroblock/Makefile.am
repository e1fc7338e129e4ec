ZEROBLOCK_SOURCES = \
	plugins/common/curve.c \
	plugins/entropy/zeroblock/access.h \
	plugins/entropy/zeroblock/aim.c \
	plugins/entropy/zeroblock/aim.h \
	plugins/entropy/zeroblock/blocks.h \
	plugins/entropy/zeroblock/contexts.h \
	plugins/entropy/zeroblock/decode.c \
	plugins/entropy/zeroblock/demand.c \
	plugins/entropy/zeroblock/encode.c \
	plugins/entropy/zeroblock/encode.h \
	plugins/entropy/zeroblock/lanes.h \
	plugins/entropy/zeroblock/model.c \
	plugins/entropy/zeroblock/model.h \
	plugins/entropy/zeroblock/mosaic.c \
	plugins/entropy/zeroblock/mosaic.h \
	plugins/entropy/zeroblock/passes.h \
	plugins/entropy/zeroblock/paths.h \
	plugins/entropy/zeroblock/quantiser.h \
	plugins/entropy/zeroblock/signs.h \
	plugins/entropy/zeroblock/substream.c \
	plugins/entropy/zeroblock/substream.h \
	plugins/entropy/zeroblock/surround.h \
	plugins/entropy/zeroblock/survey.c \
	plugins/entropy/zeroblock/survey.h \
	plugins/entropy/zeroblock/tariff.c \
	plugins/entropy/zeroblock/tariff.h \
	plugins/entropy/zeroblock/trellis.c \
	plugins/entropy/zeroblock/trellis.h \
	plugins/entropy/zeroblock/weights.c \
	plugins/entropy/zeroblock/zeroblock.c \
	plugins/entropy/zeroblock/zeroblock.h

plugin_PROGRAMS += plugins/entropy-zeroblock.so
plugins_entropy_zeroblock_so_SOURCES = $(ZEROBLOCK_SOURCES)
plugins_entropy_zeroblock_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_entropy_zeroblock_so_LDADD = -lm
