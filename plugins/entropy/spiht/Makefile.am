SPIHT_SOURCES = \
	plugins/common/curve.c \
	plugins/common/curve.h \
	plugins/entropy/spiht/cells.h \
	plugins/entropy/spiht/contexts.h \
	plugins/entropy/spiht/decode.c \
	plugins/entropy/spiht/encode.c \
	plugins/entropy/spiht/forest.c \
	plugins/entropy/spiht/forest.h \
	plugins/entropy/spiht/model.c \
	plugins/entropy/spiht/model.h \
	plugins/entropy/spiht/passes.h \
	plugins/entropy/spiht/priors.c \
	plugins/entropy/spiht/sorting.h \
	plugins/entropy/spiht/spiht.c \
	plugins/entropy/spiht/spiht.h \
	plugins/entropy/spiht/substream.c \
	plugins/entropy/spiht/substream.h \
	plugins/entropy/spiht/survey.c \
	plugins/entropy/spiht/survey.h

plugin_PROGRAMS += plugins/entropy-spiht.so
plugins_entropy_spiht_so_SOURCES = $(SPIHT_SOURCES)
plugins_entropy_spiht_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
