/* The groups between a receiver's assembler and its playout. A state machine. */
#ifndef JOB_LIVE_BACKLOG_H
#define JOB_LIVE_BACKLOG_H

#include "link/assembler.h"

#define BACKLOG_MAX_GROUPS 128
#define BACKLOG_MAX_BYTES  (128u << 20)

/* What is known of a group that the playout has not got yet. */
struct outlook {
	bool has_come;	   /* it waits for the decoder, or is with it */
	uint32_t arriving; /* its length in units, if only a part has come; else 0 */
	bool is_over;	   /* no group at all is to come */
};

/* Zero it and set `can_wait`. */
struct backlog {
	bool can_wait; /* the input is a file or a pipe, which loses nothing meanwhile */

	struct assembly *groups[BACKLOG_MAX_GROUPS]; /* oldest first */
	uint32_t count;
	size_t size;
	bool overrun; /* groups were dropped since one was last taken */

	struct prefix
		arriving; /* of the group after those; it has no units until a part has come */
	bool ended;

	bool is_lent; /* the group that starts at `lent` has been taken, and is being decoded */
	uint32_t lent;
};

/* Whether an input that can wait should, before it adds another group. */
bool backlog_is_full(const struct backlog *backlog);

/* Takes over the group. When the decoder falls behind the network, the oldest groups go. */
void backlog_add(struct backlog *backlog, struct assembly *group);

/* The oldest group, for the caller to free, or NULL. `*overrun` says whether the gap before it is
 * the receiver's own doing. It counts as having come until backlog_settle(). */
struct assembly *backlog_take(struct backlog *backlog, bool *overrun);
void backlog_settle(struct backlog *backlog);

/* For the group that starts with this picture. */
struct outlook backlog_outlook(const struct backlog *backlog, uint32_t picture);

#endif
