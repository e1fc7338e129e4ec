check_LIBRARIES += libsupport.a
libsupport_a_SOURCES = \
	tests/support/bus.c \
	tests/support/bus.h \
	tests/support/network.c \
	tests/support/network.h \
	tests/support/run.c \
	tests/support/run.h \
	tests/support/support.c \
	tests/support/support.h
TEST_LIBS = libsupport.a libpipeline.a liblink.a $(BASE_LIBS) $(CRITERION_LIBS)
