# All but main(), so that the unit tests can link it.
noinst_LIBRARIES += libjob.a
libjob_a_SOURCES = \
	daemon/job/control.c \
	daemon/job/control.h \
	daemon/job/job.c \
	daemon/job/job.h \
	daemon/job/settings.c \
	daemon/job/settings.h \
	daemon/job/status.c \
	daemon/job/status.h \
	daemon/job/io/feed.c \
	daemon/job/io/feed.h \
	daemon/job/io/group-reader.c \
	daemon/job/io/group-reader.h \
	daemon/job/io/sink.h \
	daemon/job/io/source.h \
	daemon/job/io/unit.c \
	daemon/job/io/unit.h \
	daemon/job/io/video-sink.c \
	daemon/job/io/video-source.c \
	daemon/job/kinds/channel.c \
	daemon/job/kinds/check.c \
	daemon/job/kinds/decode.c \
	daemon/job/kinds/encode.c \
	daemon/job/kinds/exit-chart.c \
	daemon/job/kinds/info.c \
	daemon/job/kinds/kinds.h \
	daemon/job/kinds/receive.c \
	daemon/job/kinds/send.c \
	daemon/job/kinds/simulate.c \
	daemon/job/live/average.h \
	daemon/job/live/backlog.c \
	daemon/job/live/backlog.h \
	daemon/job/live/calibrator.c \
	daemon/job/live/calibrator.h \
	daemon/job/live/intake.c \
	daemon/job/live/intake.h \
	daemon/job/live/link-meter.c \
	daemon/job/live/link-meter.h \
	daemon/job/live/live-decoder.c \
	daemon/job/live/live-decoder.h \
	daemon/job/live/live-encoder.c \
	daemon/job/live/live-encoder.h \
	daemon/job/live/output-queue.c \
	daemon/job/live/output-queue.h \
	daemon/job/live/pacer.c \
	daemon/job/live/pacer.h \
	daemon/job/live/patience.c \
	daemon/job/live/patience.h \
	daemon/job/live/player.c \
	daemon/job/live/player.h \
	daemon/job/live/playout.c \
	daemon/job/live/playout.h \
	daemon/job/live/prefetcher.c \
	daemon/job/live/prefetcher.h \
	daemon/job/live/proven.c \
	daemon/job/live/proven.h \
	daemon/job/live/quarantine.c \
	daemon/job/live/quarantine.h \
	daemon/job/live/swapper.c \
	daemon/job/live/swapper.h \
	daemon/job/live/transmitter.c \
	daemon/job/live/transmitter.h \
	daemon/job/measure/score.c \
	daemon/job/measure/score.h \
	daemon/job/measure/tally.c \
	daemon/job/measure/tally.h \
	daemon/job/measure/trial.c \
	daemon/job/measure/trial.h \
	daemon/job/measure/worst-frame.c \
	daemon/job/measure/worst-frame.h \
	daemon/job/worker/calibration.c \
	daemon/job/worker/calibration.h \
	daemon/job/worker/configuration.c \
	daemon/job/worker/configuration.h \
	daemon/job/worker/damage.c \
	daemon/job/worker/damage.h \
	daemon/job/worker/encoding.c \
	daemon/job/worker/encoding.h \
	daemon/job/worker/origin.c \
	daemon/job/worker/origin.h \
	daemon/job/worker/registry.c \
	daemon/job/worker/registry.h \
	daemon/job/worker/stage-list.c \
	daemon/job/worker/stage-list.h \
	daemon/job/worker/stream-decoder.c \
	daemon/job/worker/stream-decoder.h \
	daemon/job/worker/watchdog.c \
	daemon/job/worker/watchdog.h \
	daemon/job/worker/worker.c \
	daemon/job/worker/worker.h
JOB_LIBS = libjob.a liblink.a $(MEDIA_LIBS) $(BASE_LIBS)

pkglibexec_PROGRAMS += wavemend-job
wavemend_job_SOURCES = daemon/job/main.c
wavemend_job_LDADD = $(JOB_LIBS)
