/* Fits a stream's pictures to the one video track of a container. */
#ifndef JOB_AV_AV_PICTURES_H
#define JOB_AV_AV_PICTURES_H

#include "av/protocol.h"
#include "job/sink/unit.h"

struct av_pictures {
	const char *name; /* of the output */
	struct av_output output;
	struct wm_format latest; /* of the last picture */
	struct buffer converted;
	bool has_shown;

	/* Of pictures that stay coded. */
	int64_t delay;	     /* by which all is shown later than its unit's time */
	uint32_t next_index; /* in its group, of the one that can follow; 0 if only a first can */
	bool has_told_codec, has_told_size;
};

static inline bool av_pictures_are_coded(const struct av_pictures *pictures)
{
	return pictures->output.container == CONTAINER_TS;
}

/* `first` is the output's first unit that has a picture. */
int av_pictures_init(struct av_pictures *pictures, const char *name, enum container container,
		     const struct unit *first, struct error *error);

/* Makes the PICTURE or REPEAT for a unit, which has no data if it is lost. `record` comes with the
 * picture's time, its length, and the unit's start as the decoding time. The body lasts until the
 * next call. */
int av_pictures_fit(struct av_pictures *pictures, const struct unit *unit, struct av_record *record,
		    const void **body, struct error *error);

#endif
