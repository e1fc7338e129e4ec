noinst_PROGRAMS += examples/receiver-service
examples_receiver_service_SOURCES = examples/receiver-service.c
examples_receiver_service_LDADD = $(SYSTEMD_LIBS)

EXTRA_DIST += examples/adapt-protection.sh
