pkglibexec_PROGRAMS += wavemend-worker
wavemend_worker_SOURCES = \
	daemon/worker/examine.c \
	daemon/worker/examine.h \
	daemon/worker/instance-set.c \
	daemon/worker/instance-set.h \
	daemon/worker/main.c \
	daemon/worker/module.c \
	daemon/worker/module.h \
	daemon/worker/sandbox.c \
	daemon/worker/sandbox.h \
	daemon/worker/scan.c \
	daemon/worker/scan.h \
	daemon/worker/serve.c \
	daemon/worker/serve.h \
	daemon/worker/views.c \
	daemon/worker/views.h
wavemend_worker_LDADD = libselftest.a libpipeline.a liblink.a $(BASE_LIBS) $(SECCOMP_LIBS) -ldl
