/* Builds the commands of whole encodes and decodes, times them and checks what they make. */
#include "tests/bench/duel.h"

#include <math.h>
#include <sys/stat.h>

#include "tests/bench/bench.h"

#define LEAST_PSNR 35

/* x264's rate control strays by several percent over a clip this short. */
#define RATE_TOLERANCE 0.15

const char *const direction_names[2] = { "encode", "decode" };

struct clip duel_clip(void)
{
	return clip_make(CLIP_1080P, DUEL_WIDTH, DUEL_HEIGHT, 3, DUEL_FRAMES);
}

struct contender contender_ours(const struct clip *clip, const char *profile, const char *options,
				uint32_t threads)
{
	static unsigned int serial;
	const char *stream = text("%u.wvm", serial++);

	return (struct contender){
		.name = text("`%s`", profile),
		.encode = text("wavemendctl encode %s %s --profile %s --bitrate %d --threads %u %s",
			       clip->operand, stream, profile, DUEL_BITRATE, threads, options),
		.decode = text("wavemendctl decode %s - --container raw --threads %u", stream,
			       threads),
		.stream = stream,
		.frames = clip->frames,
	};
}

struct contender contender_x264(const struct clip *clip, const char *preset)
{
	const char *stream = text("%s.264", preset);

	return (struct contender){
		.name = text("x264 %s", preset),
		.encode = text(
			"x264 --quiet --no-progress --threads 1 --preset %s --bitrate %d --fps %d "
			"--input-res %ux%u -o %s %s",
			preset, DUEL_BITRATE / 1000, CLIP_FPS, clip->format.width,
			clip->format.height, stream, clip->path),
		.decode = text("ffmpeg -v error -threads 1 -i %s -threads 1 -f rawvideo -", stream),
		.stream = stream,
		.frames = clip->frames,
	};
}

void contender_check(struct contender *contender, const struct clip *clip)
{
	const double budget = (double)DUEL_BITRATE / 8 / CLIP_FPS * contender->frames;
	struct stat status;

	if (contender->stream && access(contender->stream, F_OK) < 0)
		command_run(contender->encode);
	if (contender->stream && (stat(contender->stream, &status) < 0 ||
				  fabs((double)status.st_size / budget - 1) > RATE_TOLERANCE))
		errx(1, "%s missed its rate", contender->name);
	contender->psnr = clip_check(clip, contender->frames, contender->decode, LEAST_PSNR);
}

void duel_fight(struct contender *ours, struct contender *peer, enum direction direction)
{
	const char *const commands[] = { direction == ENCODE ? ours->encode : ours->decode,
					 direction == ENCODE ? peer->encode : peer->decode };
	struct usage usage[2];

	commands_measure(commands, 2, usage);
	ours->usage[direction] = usage[0];
	peer->usage[direction] = usage[1];
}

void duel_print(const struct contender *ours, const struct contender *peer,
		enum direction direction)
{
	const bool ffmpeg = direction == DECODE && peer->stream;

	print_speeds(text("%s %s (%.1f dB)", ours->name, direction_names[direction], ours->psnr),
		     ours->frames / ours->usage[direction].cpu_seconds,
		     text("%s%s (%.1f dB)", ffmpeg ? "FFmpeg on " : "", peer->name, peer->psnr),
		     peer->frames / peer->usage[direction].cpu_seconds, "fps");
}

void duel_threads(const struct clip *clip, const char *profile)
{
	struct contender two = contender_ours(clip, profile, "", 2),
			 one = contender_ours(clip, profile, "", 1);

	if (use_cores(2) < 2) {
		warnx("two threads need two cores; leaving out their rows");
		return;
	}
	for (enum direction direction = ENCODE; direction <= DECODE; direction++) {
		duel_fight(&two, &one, direction);
		print_speeds(text("%s %s, two threads on two cores", two.name,
				  direction_names[direction]),
			     two.frames / two.usage[direction].seconds, "one thread",
			     one.frames / one.usage[direction].seconds, "fps");
	}
	contender_check(&two, clip);
	contender_check(&one, clip);
	if (two.psnr != one.psnr)
		errx(1, "two threads give other pictures than one");
	use_cores(1);
}
