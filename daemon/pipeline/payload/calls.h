/* Runs a payload plugin's three callbacks on the job's buffers, and checks what they give. */
#ifndef PIPELINE_PAYLOAD_CALLS_H
#define PIPELINE_PAYLOAD_CALLS_H

#include "base/chunks.h"
#include "pipeline/host/instance.h"
#include "pipeline/task.h"

/* Where a task's offsets lead. */
struct payload_buffers {
	const uint8_t *in;
	const uint8_t *memory;
	uint8_t *out;
	size_t capacity; /* of `out` */
};

/* Bytes in, and chunks out. */
int payload_cut(struct instance *payload, struct payload_task *task,
		const struct payload_buffers *buffers, struct error *error);

/* Chunks in, and the ranks end to end out. */
int payload_pack(struct instance *payload, struct payload_task *task,
		 const struct payload_buffers *buffers, struct error *error);

/* What a decoder left of the ranks in, and chunks out. */
int payload_unpack(struct instance *payload, struct payload_task *task,
		   const struct payload_buffers *buffers, struct error *error);

#endif
