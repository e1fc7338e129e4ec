# Modules that misbehave, for the tests of the scanner, the sandbox and containment.

MISDEEDS = tests/plugins/misdeed.c tests/plugins/misdeed.h
CONSTRUCTOR = tests/plugins/constructor.c tests/plugins/specimen.h $(MISDEEDS)

check_PROGRAMS += tests/plugins/faulty.so
tests_plugins_faulty_so_SOURCES = tests/plugins/faulty.c $(MISDEEDS)
tests_plugins_faulty_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/flawed.so
tests_plugins_flawed_so_SOURCES = tests/plugins/flawed.c
tests_plugins_flawed_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/create-fails.so
tests_plugins_create_fails_so_SOURCES = $(CONSTRUCTOR)
tests_plugins_create_fails_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/constructor-open.so
tests_plugins_constructor_open_so_SOURCES = $(CONSTRUCTOR)
tests_plugins_constructor_open_so_CPPFLAGS = $(AM_CPPFLAGS) -DMISDEED=MISDEED_OPEN
tests_plugins_constructor_open_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/constructor-socket.so
tests_plugins_constructor_socket_so_SOURCES = $(CONSTRUCTOR)
tests_plugins_constructor_socket_so_CPPFLAGS = $(AM_CPPFLAGS) -DMISDEED=MISDEED_SOCKET
tests_plugins_constructor_socket_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/constructor-exec.so
tests_plugins_constructor_exec_so_SOURCES = $(CONSTRUCTOR)
tests_plugins_constructor_exec_so_CPPFLAGS = $(AM_CPPFLAGS) -DMISDEED=MISDEED_EXEC
tests_plugins_constructor_exec_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/constructor-loop.so
tests_plugins_constructor_loop_so_SOURCES = $(CONSTRUCTOR)
tests_plugins_constructor_loop_so_CPPFLAGS = $(AM_CPPFLAGS) -DMISDEED=MISDEED_LOOP
tests_plugins_constructor_loop_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/needy.so
tests_plugins_needy_so_SOURCES = tests/plugins/needy.c tests/plugins/specimen.h
tests_plugins_needy_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/newer.so
tests_plugins_newer_so_SOURCES = tests/plugins/newer.c
tests_plugins_newer_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/unknown-some.so
tests_plugins_unknown_some_so_SOURCES = tests/plugins/unknown.c tests/plugins/specimen.h
tests_plugins_unknown_some_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/unknown-all.so
tests_plugins_unknown_all_so_SOURCES = tests/plugins/unknown.c tests/plugins/specimen.h
tests_plugins_unknown_all_so_CPPFLAGS = $(AM_CPPFLAGS) -DALL_UNKNOWN
tests_plugins_unknown_all_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/unknown-malformed.so
tests_plugins_unknown_malformed_so_SOURCES = tests/plugins/unknown.c tests/plugins/specimen.h
tests_plugins_unknown_malformed_so_CPPFLAGS = $(AM_CPPFLAGS) -DMALFORMED
tests_plugins_unknown_malformed_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/no-symbol.so
tests_plugins_no_symbol_so_SOURCES = tests/plugins/no-symbol.c
tests_plugins_no_symbol_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/slow-start.so
tests_plugins_slow_start_so_SOURCES = tests/plugins/slow-start.c
tests_plugins_slow_start_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-abi.so
tests_plugins_wrong_abi_so_SOURCES = tests/plugins/wrong-abi.c
tests_plugins_wrong_abi_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-transform.so
tests_plugins_wrong_transform_so_SOURCES = tests/plugins/wrong-transform.c
tests_plugins_wrong_transform_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-partitioner.so
tests_plugins_wrong_partitioner_so_SOURCES = tests/plugins/wrong-partitioner.c
tests_plugins_wrong_partitioner_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-entropy.so
tests_plugins_wrong_entropy_so_SOURCES = tests/plugins/wrong-entropy.c
tests_plugins_wrong_entropy_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-allocator.so
tests_plugins_wrong_allocator_so_SOURCES = tests/plugins/wrong-allocator.c
tests_plugins_wrong_allocator_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-erasure.so
tests_plugins_wrong_erasure_so_SOURCES = tests/plugins/wrong-erasure.c
tests_plugins_wrong_erasure_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-fec.so
tests_plugins_wrong_fec_so_SOURCES = tests/plugins/wrong-fec.c
tests_plugins_wrong_fec_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-channel.so
tests_plugins_wrong_channel_so_SOURCES = tests/plugins/wrong-channel.c
tests_plugins_wrong_channel_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-conceal.so
tests_plugins_wrong_conceal_so_SOURCES = tests/plugins/wrong-conceal.c
tests_plugins_wrong_conceal_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-mrf.so
tests_plugins_wrong_mrf_so_SOURCES = tests/plugins/wrong-mrf.c
tests_plugins_wrong_mrf_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

check_PROGRAMS += tests/plugins/wrong-payload.so
tests_plugins_wrong_payload_so_SOURCES = tests/plugins/wrong-payload.c
tests_plugins_wrong_payload_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
