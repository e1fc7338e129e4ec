/* The picture that a simulation leaves: its worst frame as sent, unconcealed and concealed. */
#ifndef JOB_MEASURE_WORST_FRAME_H
#define JOB_MEASURE_WORST_FRAME_H

#include "job/io/video-sink.h"

enum {
	SHOWN_SOURCE,
	SHOWN_UNCONCEALED,
	SHOWN_CONCEALED,
	SHOWN_COUNT
};

/* Starts zeroed. */
struct showcase {
	struct still stills[SHOWN_COUNT];
	bool filled;
	bool damaged;
	double mse;
	uint64_t frame;
};

/* Any damaged frame beats any whole one, since it shows what concealment does. */
bool showcase_wants(const struct showcase *showcase, bool damaged, double mse);

int showcase_write(const struct showcase *showcase, const struct job_file *file,
		   struct error *error);

#endif
