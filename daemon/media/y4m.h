/* The text lines of a Y4M file, for writing one. */
#ifndef MEDIA_Y4M_H
#define MEDIA_Y4M_H

#include "media/tags.h"

#define Y4M_LINE_SIZE (TAGS_MAX_TEXT + 256)

/* Whether a C tag can name this subsampling at this depth. */
bool y4m_has_layout(const struct wm_format *format);

/* Both leave out any text that could make the file say something else than it should. */
void y4m_print_header(const struct wm_format *format, const struct tags *tags,
		      char line[Y4M_LINE_SIZE]);
void y4m_print_frame(const char *parameters, char line[Y4M_LINE_SIZE]);

#endif
