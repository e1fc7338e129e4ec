/* The main thread's mailbox: the supervisor's orders, and word from the job's other threads. */
#ifndef JOB_CONTROL_H
#define JOB_CONTROL_H

#include "base/message.h"
#include "base/thread.h"

/* An order to a receiver to take its link frames from somewhere else. */
struct tune {
	int fd;
	char *name;
	uint32_t source; /* from 1; 0 if not given */
	double timeout;	 /* seconds; 0 if not given */
};

struct control {
	const char *kind_name;
	bool is_live;

	struct monitor monitor;
	bool has_news;
	bool stopping;
	bool modules_changed;
	json_t *swap;
	struct tune tune; /* none unless it has a name */
	struct error failure;
};

/* An empty mailbox, for a job of that kind. */
void control_init(struct control *control, const char *kind_name, bool is_live);

/* Starts taking the supervisor's orders. A job that is not live ends at once when told to stop. */
int control_listen(struct control *control, struct error *error);

/* For other threads: has the main one look at them, or hands it an error. The first one counts. */
void control_wake(struct control *control);
void control_fail(struct control *control, const struct error *error);

/* Returns once there has been any news since it last returned, or now() reaches `deadline`. */
void control_wait(struct control *control, double deadline);

bool control_is_stopping(struct control *control);

/* Another thread's error, or 0. */
int control_failure(struct control *control, struct error *error);

/* Either of the two. */
bool control_is_over(struct control *control);

/* Whether the registry changed since the last call. */
bool control_take_modules_changed(struct control *control);

/* A "swap" message, which the caller must answer, or NULL. */
json_t *control_take_swap(struct control *control);

/* False if there is none. The caller gets the descriptor and the name, and must answer. */
bool control_take_tune(struct control *control, struct tune *tune);

/* Answers a swap or a tune. `error` is NULL if it took effect. */
void control_answer_swap(const struct error *error);

#endif
