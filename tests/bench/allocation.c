/* The share of the encoder's time that `uep` takes, and how it grows with the sources. */
#include "pipeline/encoder.h"
#include "pipeline/video/video.h"
#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/rig.h"

#define WIDTH  352
#define HEIGHT 288
#define SCENES 4		    /* different parts of the clip, which further sources repeat */
#define STRIDE 32		    /* frames from one to the next */
#define BUDGET (WIDTH * HEIGHT / 8) /* bytes for a frame: 1 bit/pixel */

#define MOST_SOURCES 16

/* CPU seconds. */
struct split {
	double allocation;
	double all;
};

/* The plugin's own table, behind one that times it. */
static const struct wm_allocator_ops *uep;
static double allocating;

#define TIMED(call)                                  \
	({                                           \
		const double start = cpu_seconds();  \
		const int32_t r = (call);            \
		allocating += cpu_seconds() - start; \
		r;                                   \
	})

static int32_t timed_demand(void *self, const struct wm_link *link, uint32_t substreams,
			    uint32_t embedded, struct wm_demand *demand)
{
	return TIMED(uep->demand(self, link, substreams, embedded, demand));
}

static int32_t timed_plan(void *self, const struct wm_link *link, const struct wm_source *source,
			  struct wm_plan *plan)
{
	return TIMED(uep->plan(self, link, source, plan));
}

static int32_t timed_share(void *self, struct wm_claim *const *claims, uint32_t count)
{
	return TIMED(uep->share(self, claims, count));
}

static void time_allocator(struct instance *allocator)
{
	static const struct wm_allocator_ops ops = { sizeof(ops), timed_demand, timed_plan,
						     timed_share };

	uep = allocator->ops;
	allocator->ops = &ops;
}

/* Codes a group of each source. `joint` has them share one budget. */
static struct split encode(const struct rig *rig, const struct clip *clip, uint32_t sources,
			   bool joint)
{
	const uint64_t budget = (uint64_t)BUDGET * rig->gof;
	AUTO_FREE struct encode_task *tasks = allocate(sources, sizeof(*tasks));
	AUTO_FREE uint8_t *out = allocate(sources, budget + ENCODER_SKIPPED_SIZE);
	AUTO_FREE uint8_t *pictures = clip_load(clip);
	double allocation[SAMPLES], all[SAMPLES];
	struct encoder *encoder;
	struct error error;
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < sources; i++)
		tasks[i] = (struct encode_task){
			.content = content_of_video(&clip->format, NULL),
			.prefix = { .source = i, .pictures = rig->gof },
			.offset = format_frame_size(&clip->format) * STRIDE * (i % SCENES),
			.budget = budget,
			.set = joint ? 0 : i,
		};
	MUST(encoder_new(&video_encoder, &rig->pipeline, &rig->design, FRAME_DEFAULT_SIZE, &encoder,
			 &error));
	for (size_t i = 0; i < SAMPLES; i++) {
		const double start = cpu_seconds();

		allocating = 0;
		MUST(encoder_encode(encoder, tasks, sources, pictures, NULL, out, &error));
		all[i] = cpu_seconds() - start;
		allocation[i] = allocating;
	}
	encoder_free(encoder);
	for (uint32_t i = 0; i < sources; i++)
		bytes += tasks[i].result.bytes;
	if (bytes > sources * budget || 100 * bytes < 99 * (sources * budget))
		errx(1, "the stream is not within 1%% below its budget");
	return (struct split){ median(allocation, SAMPLES), median(all, SAMPLES) };
}

static struct split print_share(const char *work, struct rig *rig, const char *profile,
				const struct clip *clip, bool joint)
{
	struct split split;

	rig_load(rig, profile);
	time_allocator(rig->pipeline.stages[WM_KIND_ALLOCATOR]);
	split = encode(rig, clip, SCENES, joint);
	print_row((struct row){ text("Allocation (`uep`), %s", work),
				text("%.2f ms", 1e3 * split.allocation),
				text("all encoding, %.0f ms", 1e3 * split.all),
				text("%.2f%%", 100 * split.allocation / split.all) });
	return split;
}

static void print_growth(const struct split *few, const struct split *many)
{
	const double growth = many->allocation / MOST_SOURCES / (few->allocation / SCENES);

	print_row((struct row){ text("The same, %d sources jointly", MOST_SOURCES),
				text("%.2f ms", 1e3 * many->allocation),
				text("%d sources, %.2f ms", SCENES, 1e3 * few->allocation),
				text("%.2fx for each source", growth) });
}

void bench_allocation(void)
{
	const struct clip clip = clip_make(CLIP_720P, WIDTH, HEIGHT, 3, SCENES * STRIDE);
	struct rig broadcast = { 0 };
	struct rig erc = { .specs = { [WM_KIND_ALLOCATOR] = "uep",
				      [WM_KIND_FEC] = "rcpt",
				      [WM_KIND_CHANNEL] = "bsc:ber=0.01" } };
	struct rig jscc = { .specs[WM_KIND_CHANNEL] = "bsc:ber=0.01" };
	struct split few, many;

	print_share("`broadcast`", &broadcast, "broadcast", &clip, false);
	print_share("`erc` with `rcpt`", &erc, "erc", &clip, false);
	few = print_share(text("`jscc`, %d sources jointly", SCENES), &jscc, "jscc", &clip, true);
	many = encode(&jscc, &clip, MOST_SOURCES, true);
	print_growth(&few, &many);
}
