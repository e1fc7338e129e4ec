noinst_LIBRARIES += libmedia.a
libmedia_a_SOURCES = \
	daemon/media/font.c \
	daemon/media/font.h \
	daemon/media/foreign.c \
	daemon/media/foreign.h \
	daemon/media/input.c \
	daemon/media/input.h \
	daemon/media/layout.c \
	daemon/media/layout.h \
	daemon/media/pgm.c \
	daemon/media/picture.c \
	daemon/media/picture.h \
	daemon/media/quality.c \
	daemon/media/quality.h \
	daemon/media/raw.c \
	daemon/media/reader.c \
	daemon/media/reader.h \
	daemon/media/scale.c \
	daemon/media/scale.h \
	daemon/media/sound.c \
	daemon/media/sound.h \
	daemon/media/tags.c \
	daemon/media/tags.h \
	daemon/media/video.h \
	daemon/media/writer.c \
	daemon/media/y4m.c \
	daemon/media/y4m.h
MEDIA_LIBS = libmedia.a $(PNG_LIBS)
