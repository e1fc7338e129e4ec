/* Pictures, their substreams, and a second instance that decodes them. */
#ifndef TESTS_JPEG2000_RIG_H
#define TESTS_JPEG2000_RIG_H

#include "tests/support/run.h"

#define AUTO_RIG CLEANUP(rig_release)

/* More than any picture of these tests takes raw. */
#define UNLIMITED (UINT64_C(1) << 32)

struct rig {
	struct wm_format format;
	uint32_t frames;
	uint8_t *source;
	uint8_t *decoded; /* one frame */
	struct instance *encoder;
	struct instance *decoder;
	struct wm_substream substreams[WM_MAX_FRAMES];
	uint32_t step; /* from the last decoding */
};

/* With test_video() as its source. */
struct rig rig_new(const char *spec, struct wm_format format, uint32_t frames, uint32_t threads);
void rig_release(struct rig *rig);

/* Returns the bytes of all substreams. */
uint64_t rig_encode(struct rig *rig, uint32_t each, uint64_t total);

/* Decodes any bytes as one frame, and returns the squared error against that frame of the source.
 */
double rig_decode(struct rig *rig, uint32_t frame, const uint8_t *data, uint32_t size);

/* The same for a prefix of the frame's own substream. */
double rig_error(struct rig *rig, uint32_t frame, uint32_t size);

bool rig_is_grey(const struct rig *rig);

uint32_t sample_at(const struct wm_format *format, const void *samples, size_t index);
void sample_set(const struct wm_format *format, void *samples, size_t index, uint32_t value);

#endif
