/* Recognises files that people offer as video but that need converting first. */
#ifndef MEDIA_FOREIGN_H
#define MEDIA_FOREIGN_H

#include "base/error.h"
#include "media/input.h"

/* Fails with what the input is and what to do about it. Returns 0 only if the user said that it
 * is raw video and it has no signature that samples are unlikely to spell. */
int foreign_refuse(struct input *input, const char *name, bool said_raw, struct error *error);

/* Whether the input starts as some other file than a transport stream does. */
bool foreign_has_signature(struct input *input);

/* Whether packets of a transport stream follow each other anywhere in these bytes. */
bool foreign_find_transport_stream(const uint8_t *data, size_t size);

/* Whether it is a wavemend stream or a .yuv file, which FFmpeg could only mistake. */
bool foreign_is_ours(struct input *input, const char *name);

/* Fails with "<problem>; convert it with: <an FFmpeg command>". */
int foreign_advise(const char *problem, const char *name, struct error *error);

#endif
