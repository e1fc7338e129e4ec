noinst_PROGRAMS += examples/receiver-service
examples_receiver_service_SOURCES = examples/receiver-service.c
examples_receiver_service_LDADD = $(SYSTEMD_LIBS)

examplesdir = $(docdir)/examples
dist_examples_DATA = examples/receiver-service.c
dist_examples_SCRIPTS = examples/adapt-protection.sh

# They are built as a third party would build them, by the tests.
exampleplugindir = $(examplesdir)/plugins
dist_exampleplugin_DATA = \
	examples/plugins/Makefile \
	examples/plugins/channel-outage.c \
	examples/plugins/conceal-nearest.c \
	examples/plugins/entropy-runs.cpp \
	examples/plugins/fec-repeat.c \
	examples/plugins/partitioner-diagonal.c \
	examples/plugins/payload-log.c

examplepipelinedir = $(examplesdir)/pipelines
dist_examplepipeline_SCRIPTS = \
	examples/pipelines/from-ffmpeg.sh \
	examples/pipelines/from-gstreamer.sh \
	examples/pipelines/to-ffmpeg.sh \
	examples/pipelines/to-gstreamer.sh
