/* Makes clips, and compares decoded video with them. */
#include "tests/bench/clip.h"

#include "media/quality.h"
#include "tests/bench/bench.h"
#include "tests/bench/process.h"

struct clip clip_make(const char *origin, uint32_t width, uint32_t height, uint32_t planes,
		      uint32_t frames)
{
	const bool colour = planes > 1;
	const char *path = text("%ux%u-%u.yuv", width, height, frames);
	const char *layout = colour ? "yuv420p" : "gray";

	if (access(origin, R_OK) < 0)
		err(1, "install the packages in tests/bench/packages: %s", origin);
	command_run(text("ffmpeg -v error -stream_loop -1 -i %s -fps_mode passthrough -frames:v %u "
			 "-vf setpts=N/TB -s %ux%u -pix_fmt %s -y %s",
			 origin, frames, width, height, layout, path));
	return (struct clip){
		.path = path,
		.operand = text("%s --size %ux%u --format %s --fps %u", path, width, height, layout,
				CLIP_FPS),
		.format = { sizeof(struct wm_format), width, height, planes, colour, colour, 8,
			    CLIP_FPS, 1 },
		.frames = frames,
	};
}

static FILE *clip_open(const struct clip *clip)
{
	FILE *file = fopen(clip->path, "re");

	if (!file)
		err(1, "%s", clip->path);
	return file;
}

uint8_t *clip_load(const struct clip *clip)
{
	const size_t size = format_frame_size(&clip->format);
	uint8_t *pictures = allocate(clip->frames, size);
	FILE *file = clip_open(clip);

	if (fread(pictures, size, clip->frames, file) != clip->frames)
		errx(1, "%s is too short", clip->path);
	fclose(file);
	return pictures;
}

double clip_check(const struct clip *clip, uint32_t frames, const char *command, double least)
{
	const size_t size = format_frame_size(&clip->format);
	AUTO_FREE uint8_t *pair = allocate(2, size);
	FILE *source = clip_open(clip), *decoded = command_open(command);
	double psnr = 0, mse[WM_MAX_PLANES];

	for (uint32_t i = 0; i < frames; i++) {
		if (!fread(pair, size, 1, source) || !fread(pair + size, size, 1, decoded))
			errx(1, "`%s` gave only %u of %u frames", command, i, frames);
		quality_mse(&clip->format, pair, pair + size, mse);
		psnr += quality_psnr(&clip->format, mse[0]) / frames;
	}
	if (fgetc(decoded) != EOF)
		errx(1, "`%s` gave more than %u frames", command, frames);
	command_close(decoded);
	fclose(source);
	if (psnr < least)
		errx(1, "`%s` gave only %.1f dB", command, psnr);
	return psnr;
}
