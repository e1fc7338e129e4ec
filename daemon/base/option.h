/* The kinds of job, and what every program knows about their options. */
#ifndef BASE_OPTION_H
#define BASE_OPTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum job_kind {
	JOB_ENCODE = 1 << 0,
	JOB_CHANNEL = 1 << 1,
	JOB_DECODE = 1 << 2,
	JOB_INFO = 1 << 3,
	JOB_SIMULATE = 1 << 4,
	JOB_SEND = 1 << 5,
	JOB_RECEIVE = 1 << 6,
	JOB_EXIT_CHART = 1 << 7,
	JOB_CHECK = 1 << 8,
};

#define JOBS_MEASURING (JOB_SIMULATE | JOB_EXIT_CHART)
#define JOBS_ENCODING  (JOB_ENCODE | JOBS_MEASURING | JOB_SEND)
#define JOBS_CARRYING  (JOB_ENCODE | JOB_SIMULATE | JOB_SEND) /* that can take a payload in */
#define JOBS_DECODING  (JOB_DECODE | JOB_RECEIVE)
#define JOBS_CODING    (JOBS_ENCODING | JOBS_DECODING)
#define JOBS_LIVE      (JOB_SEND | JOB_RECEIVE)
#define JOBS_ALL       0xffff /* wavemendctl uses the bits above for options of its own */

/* What giving an option again on a command line does. */
enum option_repeat {
	REPEAT_REPLACES,
	REPEAT_CHAINS,	 /* joined with '+' */
	REPEAT_LISTS,	 /* joined with ',' */
	REPEAT_COLLECTS, /* kept apart in an array, which no job takes */
};

struct option_info {
	const char *name;
	const char *placeholder; /* NULL for a flag */
	const char *help;
	const char *algorithm; /* the kind that its value names, or NULL */
	uint32_t takers;       /* JOB_* */
	uint32_t bus_only;     /* those of them whose command does not offer it */
	enum option_repeat repeat;
	bool swappable;

	/* Its place, from 1, where a job lists its options in an error. The first release fixed
	 * that order. A new option needs none, and comes last. */
	uint8_t rank;
};

/* The rows of option-table.inc, in its order. */
extern const struct option_info job_options[];
extern const size_t job_option_count;

/* NULL if there is no such option. */
const struct option_info *job_option_find(const char *name);

#endif
