/* Fits a stream's pictures to the one video track of a container. */
#ifndef JOB_IO_AV_PICTURES_H
#define JOB_IO_AV_PICTURES_H

#include "av/protocol.h"
#include "job/io/unit.h"

struct av_pictures {
	const char *name; /* of the output */
	struct av_output output;
	struct wm_format latest; /* of the last picture */
	struct buffer converted;
	bool has_shown;
};

/* `first` is the output's first unit that has a picture. */
int av_pictures_init(struct av_pictures *pictures, const char *name, enum container container,
		     const struct unit *first, struct error *error);

/* Makes the PICTURE or REPEAT for a unit, which has no data if it is lost. `record` comes with the
 * picture's time. The body lasts until the next call. */
int av_pictures_fit(struct av_pictures *pictures, const struct unit *unit, struct av_record *record,
		    const void **body, struct error *error);

#endif
