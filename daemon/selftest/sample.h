/* Tiny volumes, partitions and substreams for the checks, in the checkup's memory. */
#ifndef SELFTEST_SAMPLE_H
#define SELFTEST_SAMPLE_H

#include "selftest/checkup.h"

#define SAMPLE_SUBSTREAMS 3

/* 4:2:0, with sides that do not halve evenly. */
struct wm_format sample_format(uint32_t depth);

/* A group of pictures, or of coefficients with `levels` spatial levels, without data. */
void sample_shape(struct volume *volume, const struct wm_format *format, uint32_t frames,
		  bool pictures, uint32_t levels);

/* Gives any shape data, all zero, in one piece that starts at the first plane's. */
void sample_allocate(struct checkup *checkup, struct volume *volume);

/* The checkup's shape, allocated. */
void sample_volume(struct checkup *checkup, struct volume *volume, bool pictures);

/* The samples of all planes and frames, as one array. */
size_t sample_count(const struct volume *volume);
int32_t sample_get(const struct volume *volume, size_t index);
void sample_set(struct volume *volume, size_t index, int32_t value);

/* What a decoder leaves where it knows nothing: 0, or mid-grey in pictures. */
int32_t sample_neutral(const struct volume *volume);

/* Slopes with a little noise; or noise over all that the volume may hold. */
void sample_draw(struct checkup *checkup, struct volume *volume);
void sample_scramble(struct checkup *checkup, struct volume *volume);

void sample_record(struct checkup *checkup, const struct volume *volume);
bool sample_in_range(const struct volume *volume);
double sample_mse(const struct volume *a, const struct volume *b);

/* How far the volume is from being neutral everywhere, as a mean square. */
double sample_energy(const struct volume *volume);

/* Deals the trees out to SAMPLE_SUBSTREAMS in turn. */
const struct wm_partition *sample_partition(struct checkup *checkup, const struct volume *volume);

/* Runs `check` on each of pictures and both widths of coefficients that its traits allow. */
int sample_each_domain(struct checkup *checkup,
		       int (*check)(struct checkup *checkup, bool pictures));

#endif
