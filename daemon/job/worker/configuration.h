/* Settings, the files that they name, and the code that they resolve to: all that a swap replaces.
 */
#ifndef JOB_WORKER_CONFIGURATION_H
#define JOB_WORKER_CONFIGURATION_H

#include "job/job.h"
#include "job/worker/stage-list.h"

#define AUTO_CONFIGURATION CLEANUP(configuration_release)

/* Empty if zeroed. */
struct configuration {
	struct settings settings;
	json_t *files;		    /* the contents of file parameters, by path; never changed */
	struct stage_list *coder;   /* the encoder or the decoder; NULL until it is resolved */
	struct stage_list *channel; /* NULL unless link frames are damaged on purpose */
};

/* All three give one that is not resolved yet. The first is as the job started. */
void configuration_from_job(struct configuration *configuration, const struct job *job);
void configuration_copy(struct configuration *configuration, const struct configuration *from);

/* `from` with a "swap" message applied. Release the result whether or not it fails. */
int configuration_from_swap(struct configuration *configuration, const struct configuration *from,
			    const struct job *job, const json_t *swap, struct error *error);

void configuration_release(struct configuration *configuration);

/* Releases `to`, and leaves `from` empty. */
void configuration_move(struct configuration *to, struct configuration *from);

bool configuration_same_code(const struct configuration *a, const struct configuration *b);

/* The driver that an error's stage names, or NULL. */
const struct driver *configuration_find(const struct configuration *configuration,
					const struct error_stage *stage);

/* Tells the supervisor that the job uses these modules and no others. NULL for none. */
void configuration_announce_modules(const struct configuration *configuration);

#endif
