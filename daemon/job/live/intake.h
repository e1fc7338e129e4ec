/* The receiver's input thread, which gathers link frames into groups, so that datagrams are taken
 * however long decoding takes. */
#ifndef JOB_LIVE_INTAKE_H
#define JOB_LIVE_INTAKE_H

#include "job/job.h"
#include "job/live/backlog.h"
#include "job/worker/claim.h"
#include "link/reader.h"
#include "link/sorter.h"

struct intake_state {
	enum reception reception;
	double last_heard;
	double last_fed;
	uint32_t sources_heard; /* a bit for each */
	uint64_t skipped;	/* bytes that were not link frames */
	bool cut;		/* the input ended inside one */
};

/* Called on any thread, with no lock of the intake held, whenever the outlook or the reception may
 * have changed. */
struct intake_listener {
	void (*notify)(void *context);
	void *context;
};

struct intake {
	struct control *control;
	struct intake_listener listener;
	double timeout; /* of silence, after which the input counts as ended; 0 for none */

	/* The thread's own. */
	struct link_reader reader;
	char *name; /* of an input that it was tuned to */
	struct sorter sorter;
	uint32_t sorting;    /* the source that the sorter has */
	uint32_t own_tuning; /* of the reader's input */
	bool is_new;	     /* no group of that source and input has been passed on yet */
	struct intake_state own;
	struct claim claim;
	bool has_warned;
	double step;   /* for which it lets datagrams gather */
	double dry_at; /* when the socket was last found empty */

	struct monitor monitor;
	struct intake_state state;
	struct backlog backlog;
	uint32_t source;
	double work;
	struct tune tune; /* that the thread has not taken yet, if it has a name */
	uint32_t tuning;
};

void intake_init(struct intake *intake, struct job *job, struct intake_listener listener);
int intake_start(struct intake *intake, struct error *error);

/* Which source to gather, from 1, and the seconds to set aside for decoding a group. */
void intake_follow(struct intake *intake, uint32_t source, double work);

/* Takes over the descriptor and the name, and drops the groups that wait. Returns the `tuning` that
 * the new input's groups will have. */
uint32_t intake_tune(struct intake *intake, const struct tune *tune, uint32_t source);

struct intake_state intake_state(struct intake *intake);

/* As in backlog.h. */
struct assembly *intake_take(struct intake *intake, bool *overrun);
void intake_settle(struct intake *intake);
struct outlook intake_outlook(struct intake *intake);

#endif
