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
plugins_allocator_equal_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_allocator_equal_so_LDADD = -lm
