/* The groups between a receiver's input and its playout. A state machine. */
#ifndef JOB_LIVE_BACKLOG_H
#define JOB_LIVE_BACKLOG_H

#include "link/assembly.h"

#define BACKLOG_MAX_GROUPS 2048
#define BACKLOG_MAX_BYTES  (128u << 20)

/* A group that the playout has not got yet. */
struct coming_group {
	bool is_known;
	uint32_t picture;
	struct group_times times;
};

struct outlook {
	struct coming_group next; /* with the decoder, waiting for it, or partly there */
	double cut_at;		  /* when a new stream is due; infinite if none waits */
	bool is_over;		  /* no group at all is to come */
};

/* Zero it and set `can_wait`. */
struct backlog {
	bool can_wait; /* the input is a file or a pipe, which loses nothing meanwhile */

	struct assembly *groups[BACKLOG_MAX_GROUPS]; /* oldest first */
	uint32_t count;
	size_t memory;
	double seconds;
	bool overrun; /* groups were dropped since one was last taken */

	struct coming_group lent; /* it has been taken, and is being decoded */
	struct coming_group arriving;
	bool ended;
};

/* Whether an input that can wait should, before it adds another group. */
bool backlog_is_full(const struct backlog *backlog);

/* Takes over the group. One that preempts displaces those that it would cut short. */
void backlog_add(struct backlog *backlog, struct assembly *group);

/* The oldest group, for the caller to free, or NULL. When the decoder is far behind the network,
 * the oldest go first, and `*overrun` says so. It counts as coming until backlog_settle(). */
struct assembly *backlog_take(struct backlog *backlog, double time, bool *overrun);
void backlog_settle(struct backlog *backlog);

/* Drops the oldest group as too much for the receiver. False if there is none. */
bool backlog_shed(struct backlog *backlog);

/* Forgets all that waits, which is no overrun. */
void backlog_clear(struct backlog *backlog);

struct outlook backlog_outlook(const struct backlog *backlog);

#endif
