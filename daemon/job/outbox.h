/* Messages that wait for the supervisor to read again. However many come, few are kept. */
#ifndef JOB_OUTBOX_H
#define JOB_OUTBOX_H

#include "base/message.h"

/* Of notices, and as many of faults. The latest are kept. */
#define OUTBOX_MAX_EVENTS 64

/* Starts zeroed. */
struct outbox {
	json_t *messages; /* oldest first, each with its "type" */
	uint64_t left_out;
};

/* Keeps a copy. A message that tells of a state updates one of its type that is waiting, in that
 * one's place, so that it is still ahead of any answer that counts on it. */
void outbox_put(struct outbox *outbox, const char *type, const json_t *body);

/* The next message, which has its "type", or NULL. A notice says first how many were left out. */
json_t *outbox_take(struct outbox *outbox);

bool outbox_is_empty(const struct outbox *outbox);

#endif
