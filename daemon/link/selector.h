/* Sorts one source's datagrams into groups, through reordering, duplicates, strays and other
 * senders. It stays with one sender for as long as that one sends. A state machine. */
#ifndef LINK_SELECTOR_H
#define LINK_SELECTOR_H

#include "link/tracker.h"

#define SELECTOR_CANDIDATES 4

enum reception {
	RECEPTION_NONE, /* no stream has come yet */
	RECEPTION_GOOD,
	RECEPTION_STALLED, /* the sender is there, and its source gives nothing */
	RECEPTION_STOPPED,
	RECEPTION_ENDED,
	RECEPTION_LOST,
};

/* Zero it and set the first three fields, of which the last two may change. */
struct selector {
	double began;	   /* when it started to listen */
	size_t max_memory; /* of all open groups */
	double work;	   /* seconds to set aside for decoding a group */

	struct tracker followed;
	bool has_shown; /* a group of that one has been taken */
	struct tracker candidates[SELECTOR_CANDIDATES];
	struct arrival scratch;
};

/* False if memory ran out. Take all that is ready before adding the next. */
bool selector_add(struct selector *selector, const struct frame *frame, double time);

/* As tracker_take(). An infinite time takes all that is left of the followed sender. */
struct assembly *selector_take(struct selector *selector, double time);

/* When selector_take() will next have work to do, if no frame comes; infinite if never. */
double selector_deadline(const struct selector *selector);

/* The followed sender's next group, of which a part has come, and its times; or NULL. */
const struct assembly *selector_awaited(const struct selector *selector, struct group_times *times);

enum reception selector_reception(const struct selector *selector, double time);
size_t selector_memory(const struct selector *selector);
void selector_release(struct selector *selector);

#endif
