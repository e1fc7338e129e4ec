/* Draws frames side by side as a PNG. */
#ifndef MEDIA_PICTURE_H
#define MEDIA_PICTURE_H

#include "media/video.h"

struct panel {
	const void *frame;
	const char *caption;	       /* letters, digits, spaces and . , : - ( ) / */
	const struct video_tags *tags; /* for the range of its samples; may be NULL */
};

int picture_write(int fd, const char *name, const struct wm_format *format,
		  const struct panel *panels, size_t count, struct error *error);

#endif
