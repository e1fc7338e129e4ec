pkglibexec_PROGRAMS += wavemend-job
wavemend_job_SOURCES = \
	daemon/job/calibration.c \
	daemon/job/calibration.h \
	daemon/job/channel.c \
	daemon/job/damage.c \
	daemon/job/damage.h \
	daemon/job/decode.c \
	daemon/job/decoding.c \
	daemon/job/decoding.h \
	daemon/job/encode.c \
	daemon/job/encoding.c \
	daemon/job/encoding.h \
	daemon/job/feed.c \
	daemon/job/feed.h \
	daemon/job/groups.c \
	daemon/job/groups.h \
	daemon/job/info.c \
	daemon/job/job.c \
	daemon/job/job.h \
	daemon/job/main.c \
	daemon/job/registry.c \
	daemon/job/registry.h \
	daemon/job/score.c \
	daemon/job/score.h \
	daemon/job/screen.c \
	daemon/job/screen.h \
	daemon/job/settings.c \
	daemon/job/settings.h \
	daemon/job/setup.c \
	daemon/job/setup.h \
	daemon/job/showcase.c \
	daemon/job/showcase.h \
	daemon/job/simulate.c \
	daemon/job/trial.c \
	daemon/job/trial.h \
	daemon/job/worker.c \
	daemon/job/worker.h
wavemend_job_LDADD = liblink.a $(MEDIA_LIBS) $(BASE_LIBS)
