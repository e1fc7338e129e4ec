/* What an output's name says of it, and names that can only be a slip. */
#ifndef CTL_OUTPUT_NAME_H
#define CTL_OUTPUT_NAME_H

#include "base/error.h"

/* The value of the option `container` that an output's name asks for, or NULL if the job is to
 * pick. */
const char *output_container(const char *path);

int output_check_video(const char *path, struct error *error);

/* A stream's name comes last, so when it is forgotten the last input stands in its place. */
int output_check_stream(const char *path, struct error *error);

#endif
