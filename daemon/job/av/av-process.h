/* The job's end of a wavemend-av, which may crash, hang or lie. */
#ifndef JOB_AV_AV_PROCESS_H
#define JOB_AV_AV_PROCESS_H

#include "av/protocol.h"
#include "job/job.h"
#include "job/worker/claim.h"

struct av_process {
	const char *name; /* of the file, which starts all messages */
	pid_t pid;
	int socket;
	double patience; /* in seconds */
	uint32_t warnings;
	bool is_quiet; /* its warnings have all been heard before */
	bool found_no_media;
	struct claim claim;
};

/* A build without libavformat has none. */
bool av_process_is_installed(const struct job *job);

/* It is killed when the calling thread ends. Any thread may use it, one at a time. */
int av_process_start(struct av_process *process, const struct job *job, const char *name,
		     struct error *error);
void av_process_end(struct av_process *process);

/* Claims the memory that it needs to hold so many pictures of that size. */
int av_process_claim(struct av_process *process, uint32_t pictures, size_t size,
		     struct error *error);

/* These end it when they fail. */
int av_process_send(struct av_process *process, struct av_record record, const void *body,
		    struct error *error);

/* Passes its warnings on, and fails with its error. The body is left to be read. */
int av_process_receive(struct av_process *process, struct av_record *record, struct error *error);
int av_process_read(struct av_process *process, void *data, size_t size, struct error *error);

/* Fails for a record that breaks the protocol. */
int av_process_reject(struct av_process *process, struct error *error);

/* What a picture's tags say, and back. */
struct av_picture av_picture_of(const struct wm_format *format, const struct video_tags *packed);
bool av_picture_tags(const struct av_picture *picture, struct video_tags *packed);

#endif
