if HAVE_OPENJPEG
plugin_PROGRAMS += plugins/entropy-jpeg2000.so
plugins_entropy_jpeg2000_so_SOURCES = \
	plugins/entropy/jpeg2000/codestream.c \
	plugins/entropy/jpeg2000/codestream.h \
	plugins/entropy/jpeg2000/jpeg2000.c \
	plugins/entropy/jpeg2000/layers.c \
	plugins/entropy/jpeg2000/layers.h \
	plugins/entropy/jpeg2000/library.c \
	plugins/entropy/jpeg2000/library.h \
	plugins/entropy/jpeg2000/picture.c \
	plugins/entropy/jpeg2000/picture.h \
	plugins/entropy/jpeg2000/tier2.c \
	plugins/entropy/jpeg2000/tier2.h
plugins_entropy_jpeg2000_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_entropy_jpeg2000_so_LDADD = $(OPENJPEG_LIBS) -lm
endif
