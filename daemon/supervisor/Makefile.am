# All but main(), so that tests can link the parts.
noinst_LIBRARIES += libsupervisor.a
libsupervisor_a_SOURCES = \
	daemon/supervisor/api-algorithm.c \
	daemon/supervisor/api-common.c \
	daemon/supervisor/api-daemon.c \
	daemon/supervisor/api-job.c \
	daemon/supervisor/api.h \
	daemon/supervisor/arguments.c \
	daemon/supervisor/arguments.h \
	daemon/supervisor/cache.c \
	daemon/supervisor/cache.h \
	daemon/supervisor/call.c \
	daemon/supervisor/call.h \
	daemon/supervisor/config.c \
	daemon/supervisor/config.h \
	daemon/supervisor/connection.c \
	daemon/supervisor/connection.h \
	daemon/supervisor/description.c \
	daemon/supervisor/description.h \
	daemon/supervisor/job-client.c \
	daemon/supervisor/job-control.c \
	daemon/supervisor/job-service.c \
	daemon/supervisor/job-process.c \
	daemon/supervisor/job-process.h \
	daemon/supervisor/layout.c \
	daemon/supervisor/layout.h \
	daemon/supervisor/loader.c \
	daemon/supervisor/loader.h \
	daemon/supervisor/log.c \
	daemon/supervisor/log.h \
	daemon/supervisor/module.c \
	daemon/supervisor/module.h \
	daemon/supervisor/profile.c \
	daemon/supervisor/profile.h \
	daemon/supervisor/registry.c \
	daemon/supervisor/registry.h \
	daemon/supervisor/request.c \
	daemon/supervisor/request.h \
	daemon/supervisor/scan.c \
	daemon/supervisor/scan.h \
	daemon/supervisor/settings.c \
	daemon/supervisor/settings.h \
	daemon/supervisor/supervisor.h
SUPERVISOR_LIBS = libsupervisor.a $(BUS_LIBS) $(EV_LIBS) $(INIH_LIBS)

bin_PROGRAMS += wavemendd
wavemendd_SOURCES = daemon/supervisor/main.c
wavemendd_LDADD = $(SUPERVISOR_LIBS)
EXTRA_wavemendd_DEPENDENCIES = $(UNINSTALLED_PROFILES)
