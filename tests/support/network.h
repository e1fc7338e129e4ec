/* Networks of a test's own, in namespaces that it makes and that end with it. For tests of a
 * SCRATCH_SUITE. */
#ifndef TESTS_NETWORK_H
#define TESTS_NETWORK_H

#include "tests/support/run.h"

/* Makes one with only a loopback interface, and enters it. Skips the test if it cannot. */
int network_new(void);

/* Sockets and programs that are made from now on belong to it. */
void network_enter(int network);

/* Enters it, and runs lines of ip(8) commands, which must succeed. */
void network_ip(int network, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Joins two by a cable, whose interface is called ethN at both ends. In `first` it has 10.9.N.1,
 * fd00:N::1 and fe80::1, and in `second` the same ending in 2. */
void network_plug(int first, int second, int number);

#endif
