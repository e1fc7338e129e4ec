/* Profile `erc` on 1080p against OpenJPEG at the same rate, and on two threads against one. */
#include <sys/stat.h>

#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/process.h"

#define WIDTH	    1920
#define HEIGHT	    1080
#define FRAMES	    160
#define BITRATE	    8000000
#define FRAME_BYTES (BITRATE / 8 / CLIP_FPS)
#define LEAST_PSNR  35

/* OpenJPEG codes each frame alone, so it need not go round the clip more than once. */
#define PEER_FRAMES 41

/* Encoding or decoding. */
struct direction {
	const char *name;
	const char *command;
	const char *peer_command;
	struct usage ours, peer;
};

static void measure(struct direction *direction)
{
	direction->ours = command_measure(text("%s --threads 1", direction->command));
	direction->peer = command_measure(direction->peer_command);
}

static void check_rate(const char *path, uint32_t frames)
{
	const off_t budget = (off_t)frames * FRAME_BYTES;
	struct stat status;

	if (stat(path, &status) < 0)
		err(1, "%s", path);
	if (llabs(status.st_size - budget) > budget / 50)
		errx(1, "%s is more than 2%% off its rate", path);
}

static void print_direction(const struct direction *direction, double psnr, double peer_psnr)
{
	print_speeds(text("`erc` %s, 1080p at 8 Mbit/s (%.1f dB)", direction->name, psnr),
		     FRAMES / direction->ours.cpu_seconds,
		     text("OpenJPEG 9/7 (%.1f dB)", peer_psnr),
		     PEER_FRAMES / direction->peer.cpu_seconds, "fps", 3);
	print_row((struct row){ text("`erc` %s, peak memory", direction->name),
				text("%.0f MB", direction->ours.peak_mb),
				text("OpenJPEG, %.0f MB", direction->peer.peak_mb),
				text("%.1fx", direction->ours.peak_mb / direction->peer.peak_mb),
				"", NO_TARGET });
}

static void print_scaling(const struct direction *direction)
{
	const struct usage two = command_measure(text("%s --threads 2", direction->command));

	print_speeds(text("`erc` %s, two threads on two cores", direction->name),
		     FRAMES / two.seconds, "one thread", FRAMES / direction->ours.seconds, "fps",
		     1.7);
}

void bench_codec(void)
{
	const struct clip clip = clip_make(CLIP_1080P, WIDTH, HEIGHT, 3, FRAMES);
	struct direction encode = {
		.name = "encode",
		.command = text("wavemendctl encode %s erc.wvm --profile erc --bitrate %d",
				clip.operand, BITRATE),
		.peer_command = text("openjpeg %d %s %d %d %d", PEER_FRAMES, clip.path, WIDTH,
				     HEIGHT, FRAME_BYTES),
	};
	struct direction decode = { .name = "decode",
				    .command = "wavemendctl decode erc.wvm -",
				    .peer_command = text("openjpeg %d", PEER_FRAMES) };
	double psnr, peer_psnr;

	measure(&encode);
	check_rate("erc.wvm", FRAMES);
	check_rate("0.j2k", 1);
	measure(&decode);
	psnr = clip_check(&clip, FRAMES, text("%s --threads 1", decode.command), LEAST_PSNR);
	peer_psnr = clip_check(&clip, PEER_FRAMES, decode.peer_command, LEAST_PSNR);
	print_direction(&encode, psnr, peer_psnr);
	print_direction(&decode, psnr, peer_psnr);

	if (use_cores(2) < 2) {
		warnx("two threads need two cores; leaving out their rows");
		return;
	}
	print_scaling(&encode);
	if (clip_check(&clip, FRAMES, text("%s --threads 2", decode.command), LEAST_PSNR) != psnr)
		errx(1, "two threads give other pictures than one");
	print_scaling(&decode);
}
