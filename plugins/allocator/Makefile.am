ALLOCATOR_FILES = \
	plugins/allocator/packets.c \
	plugins/allocator/packets.h \
	plugins/allocator/source.c \
	plugins/allocator/source.h \
	plugins/allocator/table.c \
	plugins/allocator/table.h \
	plugins/allocator/uniform.c \
	plugins/allocator/uniform.h

plugin_PROGRAMS += plugins/allocator-equal.so
plugins_allocator_equal_so_SOURCES = plugins/allocator/equal.c $(ALLOCATOR_FILES)
plugins_allocator_equal_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_allocator_equal_so_LDADD = -lm

plugin_PROGRAMS += plugins/allocator-uep.so
plugins_allocator_uep_so_SOURCES = $(ALLOCATOR_FILES) \
	plugins/allocator/grid.c \
	plugins/allocator/grid.h \
	plugins/allocator/ladder.c \
	plugins/allocator/ladder.h \
	plugins/allocator/layers.c \
	plugins/allocator/layers.h \
	plugins/allocator/ranks.c \
	plugins/allocator/ranks.h \
	plugins/allocator/runs.c \
	plugins/allocator/share.c \
	plugins/allocator/sound.c \
	plugins/allocator/trellis.c \
	plugins/allocator/trellis.h \
	plugins/allocator/uep.c \
	plugins/allocator/uep.h
plugins_allocator_uep_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_allocator_uep_so_LDADD = -lm
