plugin_PROGRAMS += plugins/erasure-none.so
plugins_erasure_none_so_SOURCES = plugins/erasure/none.c
plugins_erasure_none_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

if HAVE_ISAL
CAUCHY_FILES = \
	plugins/erasure/cauchy.c \
	plugins/erasure/cauchy.h \
	plugins/erasure/field.c \
	plugins/erasure/field.h

plugin_PROGRAMS += plugins/erasure-rs.so
plugins_erasure_rs_so_SOURCES = plugins/erasure/rs.c $(CAUCHY_FILES)
plugins_erasure_rs_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_erasure_rs_so_LDADD = $(ISAL_LIBS) -lm

plugin_PROGRAMS += plugins/erasure-pet.so
plugins_erasure_pet_so_SOURCES = plugins/erasure/pet.c $(CAUCHY_FILES)
plugins_erasure_pet_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_erasure_pet_so_LDADD = $(ISAL_LIBS) -lm
endif
