/* Serial lines, which a terminal driver would otherwise edit and echo. */
#ifndef CTL_SERIAL_H
#define CTL_SERIAL_H

#include "ctl/files.h"

/* Puts a terminal device into raw mode, and refuses the user's own. Any other file is left alone.
 * The line stays raw, since a detached job, or one that goes the other way, may still use it. */
int serial_prepare(const struct file *file, struct error *error);

#endif
