/* Each kind of job. They return 0 with a report, or an error. */
#ifndef JOB_KINDS_KINDS_H
#define JOB_KINDS_KINDS_H

#include "job/job.h"

int encode_run(struct job *job, json_t **report, struct error *error);
int channel_run(struct job *job, json_t **report, struct error *error);
int decode_run(struct job *job, json_t **report, struct error *error);
int info_run(struct job *job, json_t **report, struct error *error);
int simulate_run(struct job *job, json_t **report, struct error *error);
int exit_chart_run(struct job *job, json_t **report, struct error *error);
int check_run(struct job *job, json_t **report, struct error *error);
int send_run(struct job *job, json_t **report, struct error *error);
int receive_run(struct job *job, json_t **report, struct error *error);

#endif
