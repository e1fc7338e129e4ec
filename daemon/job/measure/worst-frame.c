/* Captions and writes a simulation's picture. */
#include "job/measure/worst-frame.h"

#include <inttypes.h>
#include <stdio.h>

#include "media/picture.h"
#include "media/quality.h"

bool showcase_wants(const struct showcase *showcase, bool damaged, double mse)
{
	if (!showcase->filled || damaged != showcase->damaged)
		return !showcase->filled || damaged;
	return mse > showcase->mse;
}

int showcase_write(const struct showcase *showcase, const struct job_file *file,
		   struct error *error)
{
	const struct still *stills = showcase->stills, *source = &stills[SHOWN_SOURCE];
	struct panel panels[SHOWN_COUNT];
	char captions[SHOWN_COUNT][64];

	snprintf(captions[SHOWN_SOURCE], sizeof(captions[0]), "source, frame %" PRIu64,
		 showcase->frame);
	for (int i = 0; i < SHOWN_COUNT; i++) {
		double mse[WM_MAX_PLANES];

		quality_mse(&source->format, source->samples.data, stills[i].samples.data, mse);
		if (i != SHOWN_SOURCE)
			snprintf(captions[i], sizeof(captions[i]), "%s, %.2f dB",
				 i == SHOWN_CONCEALED ? "concealed" : "unconcealed",
				 quality_psnr(&source->format, mse[0]));
		panels[i] = (struct panel){ stills[i].samples.data, captions[i], &source->tags };
	}
	return picture_write(file->fd, file->name, &source->format, panels, SHOWN_COUNT, error);
}
