/* An instance of the `lavc` coder, and what sets one conventional codec apart from another. */
#ifndef LAVC_LAVC_H
#define LAVC_LAVC_H

#include <math.h>
#include <wavemend/entropy.h>

#include "common/scratch.h"
#include "library.h"

#define MOST_SLICE (1 << 24) /* bytes */

struct lavc {
	const struct wm_host *host;
	struct library av;
	const struct codec *codec;
	const char *preset;
	uint32_t slice_bytes; /* 0 for a link frame's */
	uint32_t passes;
	bool drop_damaged;

	struct scratch best, attempt; /* coded groups */
	struct scratch packet;
	struct wm_rd_point points[3];
	struct wm_coded_picture pictures[WM_MAX_FRAMES];
};

/* One attempt at coding a group. */
struct pass {
	const struct lavc *coder;
	uint32_t frames;
	uint32_t slice_bytes;
	double quantiser; /* as in H.264: 6 more doubles the step */
};

/* What the unit after a start code is for. */
enum unit_role {
	UNIT_PICTURE,
	UNIT_SHARED, /* parameters that every picture of the group needs */
	UNIT_IDLE,   /* of no use to a decoder */
};

/* A layout of pictures, and libavcodec's name for the one that they are coded in. */
struct layout {
	uint8_t planes, chroma_shift_x, chroma_shift_y, depth;
	enum AVPixelFormat pixels;
};

struct codec {
	const char *name;
	const char *encoder;
	uint32_t delay; /* as in wm_coded_group */
	enum AVCodecID id;
	const struct layout *layouts; /* ends with zeros */
	const char *layout_names;
	double finest, coarsest; /* quantisers */

	/* Both give false if memory ran out. A frame's `pts` is its place in the group. */
	bool (*configure)(const struct pass *pass, AVCodecContext *context, AVDictionary **options);
	bool (*prepare)(const struct pass *pass, AVFrame *frame);

	/* From the first two bytes after the start code. */
	enum unit_role (*role)(const uint8_t *unit);
};

extern const struct codec codec_h264, codec_mpeg2;

/* From -0.5 to 0.5, and evenly spread over any run of indices. Quantisers are whole numbers; with
 * this added they move to the next at different times, so a group's size changes in small steps. */
static inline double dither(uint32_t index)
{
	return fmod(index * 0.618 + 0.5, 1) - 0.5;
}

/* Each pair is a name and a value, and the last name is NULL. False if memory ran out. */
static inline bool options_add(const struct library *av, AVDictionary **options,
			       const char *const (*pairs)[2])
{
	for (; (*pairs)[0]; pairs++)
		if (av->av_dict_set(options, (*pairs)[0], (*pairs)[1], 0) < 0)
			return false;
	return true;
}

#endif
