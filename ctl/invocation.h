/* Turns words into a command, its operands and its options. */
#ifndef CTL_INVOCATION_H
#define CTL_INVOCATION_H

#include "ctl/command.h"

#define AUTO_INVOCATION CLEANUP(invocation_release)

/* `call` starts zeroed. Unless call->command is set, the first operand names the command.
 * argv[0] is skipped, and the operands point into argv. */
int invocation_parse(struct invocation *call, int argc, char *const *argv, struct error *error);
void invocation_release(struct invocation *call);

/* Adds KEY=VALUE words to a job's options. The job decides which keys it knows. */
int options_add_words(json_t *options, const char *const *words, size_t count, struct error *error);

#endif
