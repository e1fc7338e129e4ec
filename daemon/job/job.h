/* The job process: its files, its settings, and its line to the supervisor. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include <pthread.h>

#include "job/settings.h"
#include "link/frame.h"

struct job_file {
	int fd; /* -1 if there is none */
	const char *name;
};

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
};

struct job {
	enum job_kind kind;
	const char *kind_name;
	const json_t *start;
	struct job_file inputs[LINK_MAX_SOURCES];
	uint32_t input_count;
	struct job_file output;
	struct job_file picture;

	/* The main thread's. */
	struct settings settings;
	json_t *data; /* the contents of file parameters, by path */

	/* One lock and one condition serve all of a job's threads: they meet once a frame at most.
	 */
	pthread_mutex_t lock;
	pthread_cond_t changed;
	bool stopping;
	bool modules_changed;
	json_t *swap;
	struct error failure; /* of a thread other than the main one */
	struct job_status status;

	struct job_status published;
	double published_at;
};

/* Each kind of job. They return 0 with a report, or an error. */
int encode_run(struct job *job, json_t **report, struct error *error);
int channel_run(struct job *job, json_t **report, struct error *error);
int decode_run(struct job *job, json_t **report, struct error *error);
int info_run(struct job *job, json_t **report, struct error *error);
int simulate_run(struct job *job, json_t **report, struct error *error);
int exit_chart_run(struct job *job, json_t **report, struct error *error);
int check_run(struct job *job, json_t **report, struct error *error);
int send_run(struct job *job, json_t **report, struct error *error);
int receive_run(struct job *job, json_t **report, struct error *error);

/* Starts taking the supervisor's orders. */
int job_listen(struct job *job, struct error *error);

/* Says that the options are good. */
void job_started(struct job *job);

/* Writes to the job's output. */
int job_write(const struct job *job, const void *data, size_t size, struct error *error);

/* The thread ends with the process. */
int job_thread(void *(*run)(void *), void *argument, struct error *error);

void job_lock(struct job *job);

/* Also wakes every waiter, to look at what changed. */
void job_unlock(struct job *job);

/* With the lock held: until something changes, or now() reaches `deadline`. */
void job_wait(struct job *job, double deadline);

/* For other threads: hands the error to the main one. */
void job_fail(struct job *job, const struct error *error);

/* Whether the registry changed since the last call. */
bool job_take_modules_changed(struct job *job);

/* Sends the status if it changed, a few times a second at most. For the main thread. */
void job_publish(struct job *job);
void job_set_progress(struct job *job, uint64_t frames, double progress);

/* The rest are for any thread, and take over the JSON that they are given. */
void job_tell(const char *type, json_t *body);
void job_set_property(const char *name, json_t *value);
void job_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));
void job_inform(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Stores a count or a number in a report. */
void report_count(json_t *report, const char *key, uint64_t value);
void report_real(json_t *report, const char *key, double value);

#endif
