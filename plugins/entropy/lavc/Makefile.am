if HAVE_AVCODEC
plugin_PROGRAMS += plugins/entropy-lavc.so
plugins_entropy_lavc_so_SOURCES = \
	plugins/entropy/lavc/decode.c \
	plugins/entropy/lavc/decode.h \
	plugins/entropy/lavc/encode.c \
	plugins/entropy/lavc/encode.h \
	plugins/entropy/lavc/extract.c \
	plugins/entropy/lavc/extract.h \
	plugins/entropy/lavc/h264.c \
	plugins/entropy/lavc/lavc.c \
	plugins/entropy/lavc/lavc.h \
	plugins/entropy/lavc/library.c \
	plugins/entropy/lavc/library.h \
	plugins/entropy/lavc/mpeg2.c \
	plugins/entropy/lavc/picture.c \
	plugins/entropy/lavc/picture.h \
	plugins/entropy/lavc/units.c \
	plugins/entropy/lavc/units.h
plugins_entropy_lavc_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_entropy_lavc_so_LDADD = -ldl -lm
endif
