noinst_LIBRARIES += libbase.a
libbase_a_SOURCES = \
	daemon/base/buffer.c \
	daemon/base/buffer.h \
	daemon/base/chunks.c \
	daemon/base/chunks.h \
	daemon/base/error.c \
	daemon/base/error.h \
	daemon/base/format.c \
	daemon/base/format.h \
	daemon/base/io.c \
	daemon/base/io.h \
	daemon/base/kind.c \
	daemon/base/kind.h \
	daemon/base/message.c \
	daemon/base/message.h \
	daemon/base/module-file.c \
	daemon/base/module-file.h \
	daemon/base/option-table.inc \
	daemon/base/option.c \
	daemon/base/option.h \
	daemon/base/peak.c \
	daemon/base/peak.h \
	daemon/base/protocol.h \
	daemon/base/recent-max.c \
	daemon/base/recent-max.h \
	daemon/base/shared.c \
	daemon/base/shared.h \
	daemon/base/spawn.c \
	daemon/base/spawn.h \
	daemon/base/spec.c \
	daemon/base/spec.h \
	daemon/base/text.c \
	daemon/base/text.h \
	daemon/base/thread.c \
	daemon/base/thread.h \
	daemon/base/timing.h \
	daemon/base/util.h
BASE_LIBS = libbase.a $(JANSSON_LIBS) -lm

# Apart, so that only the programs that speak D-Bus link libsystemd.
noinst_LIBRARIES += libbusjson.a
libbusjson_a_SOURCES = \
	daemon/base/bus-json.c \
	daemon/base/bus-json.h
BUS_LIBS = libbusjson.a $(BASE_LIBS) $(SYSTEMD_LIBS)
