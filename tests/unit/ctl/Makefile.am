check_PROGRAMS += tests/unit/test-ctl
TESTS += tests/unit/test-ctl
tests_unit_test_ctl_SOURCES = \
	tests/unit/ctl/bus-json.c \
	tests/unit/ctl/commands.c \
	tests/unit/ctl/files.c \
	tests/unit/ctl/live.c \
	tests/unit/ctl/network.c \
	tests/unit/ctl/reports.c \
	tests/unit/ctl/serial.c \
	tests/unit/ctl/sweep.c \
	tests/unit/ctl/udp.c \
	tests/unit/ctl/usage.c
tests_unit_test_ctl_LDADD = libctl.a libmedia.a libbusjson.a $(TEST_LIBS) $(SYSTEMD_LIBS)
