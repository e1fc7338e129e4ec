/* Captions and writes a simulation's picture. */
#include "job/measure/worst-frame.h"

#include <inttypes.h>
#include <stdio.h>

#include "media/picture.h"
#include "media/quality.h"

bool worst_frame_wants(const struct worst_frame *worst, bool damaged, double mse)
{
	if (!worst->filled || damaged != worst->damaged)
		return !worst->filled || damaged;
	return mse > worst->mse;
}

int worst_frame_write(const struct worst_frame *worst, const struct job_file *file,
		      struct error *error)
{
	const struct unit *source = &worst->versions[SHOWN_SOURCE].unit;
	const struct content *content = source->content;
	struct panel panels[SHOWN_COUNT];
	char captions[SHOWN_COUNT][64];

	snprintf(captions[SHOWN_SOURCE], sizeof(captions[0]), "source, frame %" PRIu64,
		 worst->frame);
	for (int i = 0; i < SHOWN_COUNT; i++) {
		const void *samples = worst->versions[i].unit.data;
		double mse[WM_MAX_PLANES];

		quality_mse(&content->format, source->data, samples, mse);
		if (i != SHOWN_SOURCE)
			snprintf(captions[i], sizeof(captions[i]), "%s, %.2f dB",
				 i == SHOWN_CONCEALED ? "concealed" : "unconcealed",
				 quality_psnr(&content->format, mse[0]));
		panels[i] = (struct panel){ samples, captions[i], &content->tags };
	}
	return picture_write(file->fd, file->name, &content->format, panels, SHOWN_COUNT, error);
}
