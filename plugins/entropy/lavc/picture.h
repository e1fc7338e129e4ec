/* Pictures between a volume and libavcodec's frames. */
#ifndef LAVC_PICTURE_H
#define LAVC_PICTURE_H

#include "lavc.h"

/* AV_PIX_FMT_NONE if the codec cannot take the format. */
enum AVPixelFormat picture_pixels(const struct codec *codec, const struct wm_format *format);

/* A side as it is coded: subsampled chroma needs it even. */
static inline int picture_side(uint32_t side)
{
	return (int)(side + side % 2);
}

/* For the caller to free. NULL if memory ran out. */
AVFrame *picture_export(const struct lavc *coder, const struct wm_volume *volume, uint32_t index);

/* Whether a decoded frame has the volume's shape, which damage may have changed. */
bool picture_matches(const struct library *av, const AVFrame *frame,
		     const struct wm_volume *volume);

/* Both take a frame that matches, or NULL for mid-grey. */
void picture_import(const AVFrame *frame, struct wm_volume *volume, uint32_t index);
double picture_error(const AVFrame *frame, const struct wm_volume *volume, uint32_t index);

#endif
