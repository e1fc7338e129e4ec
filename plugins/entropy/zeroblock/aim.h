/* Rate control for trellis-coded substreams, which are at their best only when whole. */
#ifndef ZEROBLOCK_AIM_H
#define ZEROBLOCK_AIM_H

#include "zeroblock.h"

/* Codes the surveyed substreams so that together they are complete just past `target` bytes.
 * False if that cannot be done, or plain indices would do better. */
bool aim_at(struct zeroblock *coder, const struct wm_volume *volume, uint64_t target);

#endif
