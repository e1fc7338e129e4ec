/* The picture that a simulation leaves: its worst frame as sent, unconcealed and concealed. */
#ifndef JOB_MEASURE_WORST_FRAME_H
#define JOB_MEASURE_WORST_FRAME_H

#include "job/job.h"
#include "job/sink/unit.h"

enum {
	SHOWN_SOURCE,
	SHOWN_UNCONCEALED,
	SHOWN_CONCEALED,
	SHOWN_COUNT
};

/* Starts zeroed. */
struct worst_frame {
	struct unit_copy versions[SHOWN_COUNT];
	bool filled;
	bool damaged;
	double mse;
	uint64_t frame;
};

/* Any damaged frame beats any whole one, since it shows what concealment does. */
bool worst_frame_wants(const struct worst_frame *worst, bool damaged, double mse);

int worst_frame_write(const struct worst_frame *worst, const struct job_file *file,
		      struct error *error);

#endif
