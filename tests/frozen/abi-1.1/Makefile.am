# What version 1.1 of the plugin ABI added to the promises.
EXTRA_DIST += tests/frozen/abi-1.1/interface.txt

if HAVE_CRITERION
check_PROGRAMS += tests/frozen/abi-1.1/test-interface
TESTS += tests/frozen/abi-1.1/test-interface
tests_frozen_abi_1_1_test_interface_SOURCES = tests/frozen/abi-1.1/interface.c
tests_frozen_abi_1_1_test_interface_LDADD = $(SYSTEM_LIBS)
endif
