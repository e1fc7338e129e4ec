/* The receiver's input thread, which gathers link frames into groups, so that datagrams are taken
 * however long decoding takes. */
#ifndef JOB_LIVE_INTAKE_H
#define JOB_LIVE_INTAKE_H

#include "job/job.h"
#include "job/live/backlog.h"
#include "link/reader.h"

struct intake_state {
	double last_heard;
	uint32_t sources_heard; /* a bit for each */
	uint64_t skipped;	/* bytes that were not link frames */
	bool cut;		/* the input ended inside one */
};

/* Called on any thread, with no lock of the intake held, whenever an outlook may have changed. */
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
	struct assembler assembler;
	uint32_t assembling; /* the source that the assembler has */
	struct intake_state own;

	struct monitor monitor;
	struct intake_state state;
	struct backlog backlog;
	uint32_t source;
	double unit_seconds;
};

void intake_init(struct intake *intake, struct job *job, struct intake_listener listener);
int intake_start(struct intake *intake, struct error *error);

/* Whether the input comes at the sender's pace, as opposed to a file's or a pipe's. */
bool intake_is_paced(const struct intake *intake);

/* Which source to gather, from 1, and how long its units last; 0 if that is not known yet. */
void intake_follow(struct intake *intake, uint32_t source, double unit_seconds);

struct intake_state intake_state(struct intake *intake);

/* As in backlog.h. */
struct assembly *intake_take(struct intake *intake, bool *overrun);
void intake_settle(struct intake *intake);
struct outlook intake_outlook(struct intake *intake, uint32_t picture);

#endif
