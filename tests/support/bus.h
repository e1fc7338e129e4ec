/* A message bus of the test's own, with the shipped policy, and a wavemendd on it.
 *
 * All of this is for tests of a SCRATCH_SUITE, whose end also ends both programs. The daemon runs
 * from a copy of the build tree's layout in the scratch folder, so a test may add to or write over
 * daemon/plugins/ and daemon/profiles/, and replace the links to the job and worker programs.
 */
#ifndef TESTS_BUS_H
#define TESTS_BUS_H

#include "tests/support/run.h"

/* Starts the bus, points both DBUS_*_BUS_ADDRESS variables at it, and lays out daemon/ with every
 * module of the build tree. */
struct run *bus_start(void);

/* Copies a file of the build tree, such as "tests/plugins/x.so", into daemon/plugins/. */
void bus_add_module(const char *relative);

/* Starts wavemendd with "--system" or "--user", sets WAVEMEND_BUS to match and waits until it is
 * ready. `settings` are lines for the [daemon] section of wavemend.conf, in the scratch folder.
 * The result's `err` is the log. With "--system", only root can load modules. */
struct run *bus_start_daemon(const char *mode, const char *settings);

/* Sends SIGTERM, and fails unless the daemon exits cleanly. */
void bus_stop_daemon(struct run *daemon);

/* Writes wavemend.conf. */
void bus_configure(const char *settings);

#endif
