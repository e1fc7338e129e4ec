noinst_LIBRARIES += libpipeline.a
libpipeline_a_SOURCES = \
	daemon/pipeline/beliefs.c \
	daemon/pipeline/beliefs.h \
	daemon/pipeline/cpu.c \
	daemon/pipeline/cpu.h \
	daemon/pipeline/instance.c \
	daemon/pipeline/instance.h \
	daemon/pipeline/iterate.c \
	daemon/pipeline/iterate.h \
	daemon/pipeline/params.c \
	daemon/pipeline/params.h \
	daemon/pipeline/pool.c \
	daemon/pipeline/pool.h \
	daemon/pipeline/volume.c \
	daemon/pipeline/volume.h
