/* A frame's quality layers: where they are aimed, where they end, and what they achieve. */
#ifndef JPEG2000_LAYERS_H
#define JPEG2000_LAYERS_H

#include <wavemend/entropy.h>

#include "library.h"

/* What one thread needs to read codestreams. Starts zeroed. */
struct bench {
	struct tier2 reader;
	struct scratch mended;
};

struct layer {
	size_t end;
	size_t body; /* bytes of code-blocks, without headers */
	uint32_t contributions;
	double error; /* that it leaves */
};

/* Starts zeroed. The caller sets `picture`, and the recipe but for its layers. */
struct frame {
	struct picture picture;
	struct recipe recipe;
	struct tile tile;
	double grey_error;
	uint32_t kept; /* layers that go into the substream */
	struct layer layers[MAX_LAYERS];
	struct scratch bytes;
	struct scratch points;
};

/* Codes all of the picture in layers `step` dB apart, and keeps the first. False, here and
 * below, if memory ran out. */
bool frame_code(struct frame *frame, struct bench *bench, double step);

/* The estimated fall in squared error for each byte of the next layer; negative if none is left. */
double frame_next_slope(const struct frame *frame);

static inline size_t frame_size(const struct frame *frame)
{
	return frame->layers[frame->kept - 1].end;
}

/* Ends the codestream after the layers that are kept, and measures it. */
bool frame_finish(struct frame *frame, struct bench *bench, struct wm_substream *substream);

#endif
