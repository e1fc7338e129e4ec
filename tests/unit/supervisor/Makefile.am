check_PROGRAMS += tests/unit/stand-in
tests_unit_stand_in_SOURCES = tests/unit/supervisor/stand-in.c
tests_unit_stand_in_LDADD = $(BASE_LIBS)

check_PROGRAMS += tests/unit/test-supervisor
TESTS += tests/unit/test-supervisor
tests_unit_test_supervisor_SOURCES = \
	tests/unit/supervisor/access.c \
	tests/unit/supervisor/client.c \
	tests/unit/supervisor/client.h \
	tests/unit/supervisor/jobs.c \
	tests/unit/supervisor/modules.c \
	tests/unit/supervisor/service.c \
	tests/unit/supervisor/settings.c \
	tests/unit/supervisor/stage.c \
	tests/unit/supervisor/stage.h \
	tests/unit/supervisor/units.c
tests_unit_test_supervisor_LDADD = libsupervisor.a libbusjson.a $(TEST_LIBS) $(SYSTEMD_LIBS) \
	$(INIH_LIBS) $(SECCOMP_LIBS)
