/* What a job tells the supervisor: its status, notices, and the fields of its report. */
#ifndef JOB_STATUS_H
#define JOB_STATUS_H

#include "base/message.h"

/* The bus's Job1 properties. */
struct job_status {
	const char *state;
	double progress;
	uint64_t frames;
	uint64_t frames_repeated;
	uint64_t frames_dropped;
	double bitrate;
	double loss;
	double ber;
	double concealed;
	double latency; /* in seconds; 0 if unknown */

	/* A receiver's "none", "good", "stalled", "stopped", "ended" or "lost"; otherwise NULL. */
	const char *reception;
};

/* What was last sent. Starts zeroed. */
struct published_status {
	struct job_status status;
	double time;
};

/* Sends a new state or reception at once, and other changes a few times a second. Returns when it
 * next would. */
double status_publish(struct published_status *published, const struct job_status *status,
		      double time);

/* Ends the process, once the supervisor has been sent all that it is owed and then this. */
__attribute__((noreturn)) void job_finish(json_t *outcome);

/* The rest are for any thread, never wait for the supervisor, and take over the JSON that they are
 * given. */
void job_tell(const char *type, json_t *body);
void job_set_property(const char *name, json_t *value);
void job_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));
void job_warn_text(const char *message);
void job_inform(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Stores a count or a number in a report. */
void report_count(json_t *report, const char *key, uint64_t value);
void report_real(json_t *report, const char *key, double value);

#endif
