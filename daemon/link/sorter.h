/* A live receiver's groups, in order and with their times, from either kind of input: datagrams go
 * through a selector, and bytes through an assembler. A state machine. */
#ifndef LINK_SORTER_H
#define LINK_SORTER_H

#include "link/assembler.h"
#include "link/selector.h"

struct sorter {
	bool has_datagrams;
	struct selector selector; /* its `work` and its scratch memory serve bytes too */

	struct assembler assembler;
	struct stream_clock clock;
	enum reception reception;
	bool is_joining; /* no group has had its start yet */
	double last_fed;
	double held_at; /* when the input last had to wait for the receiver */
};

/* Zero it before the first call. It forgets all that it has. */
void sorter_start(struct sorter *sorter, bool has_datagrams, size_t max_memory, double time);
void sorter_release(struct sorter *sorter);

/* Seconds to set aside for decoding a group. */
void sorter_set_work(struct sorter *sorter, double work);

/* Bytes that have had to wait are stored ones, whose arrival says nothing of a sender's clock. */
void sorter_note_hold(struct sorter *sorter, double time);

/* As in selector.h. */
bool sorter_add(struct sorter *sorter, const struct frame *frame, double time);
struct assembly *sorter_take(struct sorter *sorter, double time);
double sorter_deadline(const struct sorter *sorter);
const struct assembly *sorter_awaited(const struct sorter *sorter, struct group_times *times);
enum reception sorter_reception(const struct sorter *sorter, double time);

/* When a part of a group last came from the sender that is followed. */
double sorter_last_fed(const struct sorter *sorter);

size_t sorter_memory(const struct sorter *sorter);

#endif
