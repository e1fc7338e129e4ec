/* The BCJR decoder of `rsc`, and whole iterative decodes, against one max-log pass of IT++. */
#include <wavemend/mrf.h>

#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/itpp.h"
#include "tests/bench/process.h"
#include "tests/bench/traffic.h"

#define WIDTH	   352
#define HEIGHT	   288
#define PLANES	   8 /* of bits, in a frame */
#define PLANE_BITS ((size_t)WIDTH * HEIGHT)
#define FRAME_BITS (PLANES * PLANE_BITS)
#define FRAMES	   60

/* IT++ takes a frame in blocks this short, so that its metrics stay in the cache. */
#define PEER_BITS 3072

/* Eb/N0 is 0 dB. 16% of the bits arrive wrong, and one pass leaves about 8%, which is 16 dB. */
#define ESN0	   (-3.01)
#define MOST_BER   0.1
#define LEAST_PSNR 26

struct siso {
	struct traffic traffic;
	struct wm_siso_packet packets[PLANES];
	struct wm_siso_packet *list[PLANES];
	int16_t prior[FRAME_BITS];
	int16_t extrinsic[FRAME_BITS];
	uint8_t decoded[FRAME_BITS];
};

static struct siso *siso_new(void)
{
	struct siso *siso = allocate(1, sizeof(*siso));

	siso->traffic = traffic_make("rsc", PLANES, PLANE_BITS / 8, ESN0);
	for (size_t i = 0; i < PLANES; i++) {
		siso->list[i] = &siso->packets[i];
		siso->packets[i] = (struct wm_siso_packet){ sizeof(struct wm_siso_packet),
							    siso->traffic.packets[i],
							    siso->prior + i * PLANE_BITS,
							    siso->extrinsic + i * PLANE_BITS };
	}
	return siso;
}

static void siso_decode(void *context)
{
	struct siso *siso = context;
	struct instance *rsc = siso->traffic.fec;
	const struct wm_siso_ops *ops = instance_extension(rsc, WM_EXTENSION_SISO);
	struct error error;

	MUST(instance_result(rsc, ops->decode(rsc->self, siso->list, PLANES), &error));
}

/* Returns IT++'s speed. */
static double race_one_pass(void)
{
	struct siso *siso = siso_new();
	const uint8_t *sent = siso->traffic.sent;
	struct itpp_peer *peer = itpp_rsc(
		&(struct itpp_blocks){ sent, FRAME_BITS / PEER_BITS, PEER_BITS, transmit, ESN0 });
	struct kernel ours = { siso_decode, siso, .units = FRAME_BITS / 1e6 };
	struct kernel theirs = { itpp_decode, peer, .units = ours.units };

	race(&ours, &theirs);
	for (size_t i = 0; i < FRAME_BITS; i++)
		siso->decoded[i] = siso->extrinsic[i] < 0;
	check_bits("rsc", sent, siso->decoded, FRAME_BITS, MOST_BER);
	check_bits("IT++", sent, itpp_decoded(peer), FRAME_BITS, MOST_BER);
	print_speeds("BCJR (`rsc`), one pass", ours.speed, "IT++ `log_decode_n2`", theirs.speed,
		     "Mbit/s");
	return theirs.speed;
}

/* Returns its speed in Mbit/s, and describes it in `work`. */
static double time_model(const struct clip *clip, const char *model, const char **work)
{
	const char *decode =
		text("wavemendctl decode noisy.wvm - --container raw --threads 1 --mrf %s", model);
	const double psnr = clip_check(clip, FRAMES, decode, LEAST_PSNR);
	const struct usage usage = command_measure(decode);

	*work = text("Whole `%s` decode, CIF luma (%.1f dB, %.0f MB)", model, psnr, usage.peak_mb);
	return FRAMES * FRAME_BITS / 1e6 / usage.cpu_seconds;
}

void bench_bcjr(void)
{
	const double itpp = race_one_pass();
	const struct clip clip = clip_make(CLIP_720P, WIDTH, HEIGHT, 1, FRAMES);
	double mrf3d, pixel;
	const char *work;

	command_run(text("wavemendctl encode %s clean.wvm --profile uncompressed "
			 "--design awgn:ebn0=0",
			 clip.operand));
	command_run("wavemendctl channel clean.wvm noisy.wvm --channel awgn:ebn0=0");
	mrf3d = time_model(&clip, "mrf3d", &work);
	print_speeds(work, mrf3d, "that IT++ pass", itpp, "Mbit/s");
	pixel = time_model(&clip, "pixel", &work);
	print_row((struct row){ work, text("%.1f Mbit/s", pixel),
				text("`mrf3d`, %.1f Mbit/s", mrf3d),
				text("%.2fx the time", mrf3d / pixel) });
}
