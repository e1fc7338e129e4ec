/* An entropy coder gives the volume back, describes its substreams, and decodes any bytes. */
#include <math.h>
#include <string.h>

#include "selftest/sample.h"

#define LEAST_BYTES (16 << 10) /* of a generous demand, which has ten for each sample */
#define MOST_EXCESS 16	       /* times that */
#define FRAME_BYTES 1300
#define CUTS	    6

/* With bytes to spare a coder may still be lossy, but at its defaults not by this share of the
 * signal, give or take its last bit. */
#define MOST_ERROR  0.05
#define LEAST_ERROR 1

struct coding {
	struct volume source;
	struct volume decoded;
	const struct wm_partition *partition;
	uint32_t count;
	struct wm_substream **substreams;
	struct wm_received **received;
	uint32_t *sizes; /* of the substreams, whose bytes follow each other in `bytes` */
	size_t total;
	uint8_t *bytes;
	uint64_t generous;
};

static int count_substreams(struct trial *trial, struct coding *coding)
{
	int count = 1;

	if (trial_offers(trial, WM_TRAIT_PARTITIONED)) {
		coding->partition = sample_partition(trial, &coding->source);
		count = SAMPLE_SUBSTREAMS;
	} else if (OPS(entropy, trial->instance)->count) {
		trial->callback = "count";
		count = instance_count(trial->instance, &coding->source.abi, trial->error);
	}
	if (count < 0)
		return count;
	if (!count || count > WM_MAX_SUBSTREAMS)
		return broke(trial, "count() gave %d substreams", count);
	coding->count = count;
	coding->substreams = TRIAL_LIST(trial, struct wm_substream, coding->count);
	coding->received = TRIAL_LIST(trial, struct wm_received, coding->count);
	coding->sizes = trial_alloc(trial, count * sizeof(*coding->sizes));
	return 0;
}

static const char *points_fault(const struct wm_substream *substream)
{
	const struct wm_rd_point *points = substream->points;
	const uint32_t count = substream->point_count;

	if (!count || !points || points[0].bytes || points[count - 1].bytes != substream->size)
		return "run from 0 bytes to its size";
	for (uint32_t i = 0; i < count; i++) {
		if (!isfinite(points[i].distortion) || points[i].distortion < 0)
			return "have distortions that are finite and not negative";
		if (i && (points[i].bytes < points[i - 1].bytes ||
			  points[i].distortion > points[i - 1].distortion))
			return "have bytes rising and distortion never rising";
	}
	return NULL;
}

static int encode(struct trial *trial, struct coding *coding, uint64_t wanted)
{
	const struct wm_demand demand = { .struct_size = sizeof(demand),
					  .each = 1,
					  .total = wanted,
					  .frame_bytes = FRAME_BYTES };
	uint64_t total = 0;

	for (uint32_t i = 0; i < coding->count; i++)
		*coding->substreams[i] =
			(struct wm_substream){ .struct_size = sizeof(struct wm_substream) };
	if (TRY(trial, entropy, encode, &coding->source.abi, coding->partition, &demand,
		coding->substreams) < 0)
		return trial->error->code;
	for (uint32_t i = 0; i < coding->count; i++) {
		const struct wm_substream *substream = coding->substreams[i];
		const char *fault = points_fault(substream);

		if (substream->size && !substream->data)
			return broke(trial, "encode() gave a substream a size but no data");
		if (fault)
			return broke(trial, "a substream's rate-distortion points must %s", fault);
		trial_record(trial, substream->data, substream->size);
		total += substream->size;
	}
	if (total > MOST_EXCESS * coding->generous)
		return broke(trial, "encode() made far more bytes than were demanded");
	return 0;
}

/* The plugin's memory lasts only until its next call. */
static void keep_substreams(struct trial *trial, struct coding *coding)
{
	size_t at = 0;

	coding->total = 0;
	for (uint32_t i = 0; i < coding->count; i++)
		coding->total += coding->sizes[i] = coding->substreams[i]->size;
	coding->bytes = trial_alloc(trial, coding->total);
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++])
		if (coding->sizes[i])
			memcpy(coding->bytes + at, coding->substreams[i]->data, coding->sizes[i]);
}

/* Of each substream, the share `sent` was sent and the share `passed` arrived. They are packed
 * tight, so that the first and the last touch the fence. */
static void receive(struct trial *trial, struct coding *coding, const uint8_t *bytes, double sent,
		    double passed)
{
	uint8_t *data, *sound;
	size_t total = 0;

	for (uint32_t i = 0; i < coding->count; i++)
		total += (uint32_t)(coding->sizes[i] * sent);
	data = trial_alloc(trial, total);
	sound = trial_alloc(trial, total);
	for (uint32_t i = 0; i < coding->count; bytes += coding->sizes[i++]) {
		const uint32_t size = (uint32_t)(coding->sizes[i] * sent);
		const uint32_t prefix = (uint32_t)(coding->sizes[i] * passed);

		*coding->received[i] =
			(struct wm_received){ .struct_size = sizeof(struct wm_received),
					      .size = size,
					      .prefix = prefix,
					      .step = WM_STEP_UNKNOWN,
					      .data = memcpy(data, bytes, size),
					      .sound = memset(sound, 1, prefix) };
		data += size;
		sound += size;
	}
}

static int decode(struct trial *trial, struct coding *coding, const uint8_t *bytes, double sent,
		  double passed)
{
	receive(trial, coding, bytes, sent, passed);
	sample_scramble(trial, &coding->decoded);
	if (TRY_RECEIVER(trial, entropy, decode, coding->received, coding->partition,
			 &coding->decoded.abi) < 0)
		return must(trial, "decode() must succeed on any bytes");
	if (!sample_in_range(&coding->decoded))
		return broke(trial, "decode() made a coefficient of 2^30 or more");
	return 0;
}

static int check_nothing(struct trial *trial, struct coding *coding)
{
	if (decode(trial, coding, coding->bytes, 0, 0) < 0)
		return trial->error->code;
	if (sample_energy(&coding->decoded) > 0)
		return broke(trial, "decode() must leave 0 or mid-grey where nothing is known");
	return 0;
}

static int check_random_bytes(struct trial *trial, struct coding *coding)
{
	return decode(trial, coding, trial_noise(trial, coding->total), 1, 1);
}

static int check_round_trip(struct trial *trial, struct coding *coding)
{
	if (decode(trial, coding, coding->bytes, 1, 1) < 0)
		return trial->error->code;
	sample_record(trial, &coding->decoded);
	if (sample_mse(&coding->source, &coding->decoded) >
	    (trial->at_defaults ? MOST_ERROR : 1) * sample_energy(&coding->source) + LEAST_ERROR)
		return broke(trial, "decode() does not give back what encode() was given");
	return 0;
}

/* Half of every substream arrives, first with the true bytes behind it and then with noise. */
static int check_prefix(struct trial *trial, struct coding *coding)
{
	uint8_t *spoilt = trial_noise(trial, coding->total);
	size_t at = 0;
	double mse;

	if (decode(trial, coding, coding->bytes, 1, 0.5) < 0)
		return trial->error->code;
	if (!trial_offers(trial, WM_TRAIT_EMBEDDED))
		return 0;
	mse = sample_mse(&coding->source, &coding->decoded);
	if (mse > sample_energy(&coding->source))
		return broke(trial, "it is embedded, but a prefix decodes worse than nothing");
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++])
		memcpy(spoilt + at, coding->bytes + at, coding->sizes[i] / 2);
	if (decode(trial, coding, spoilt, 1, 0.5) < 0)
		return trial->error->code;
	if (sample_mse(&coding->source, &coding->decoded) != mse)
		return broke(trial, "it is embedded, but decode() reads past the prefix");
	return 0;
}

/* Its own bytes, cut short or with one wrong, get further into a decoder than noise does. */
static int check_cuts(struct trial *trial, struct coding *coding)
{
	for (uint32_t cut = 1; trial->shape && coding->total && cut <= CUTS; cut++) {
		const double share = ldexp(trial_between(trial, 500, 999) / 1000.0, 1 - (int)cut);
		uint8_t *spoilt = trial_copy(trial, coding->bytes, coding->total);

		if (cut % 2)
			spoilt[trial_random(trial) % DIV_UP(coding->sizes[0] + 1, cut + 1)] ^=
				trial_between(trial, 1, UINT8_MAX);
		if (decode(trial, coding, spoilt, cut % 2 ? 1 : share, cut % 2 ? 1 : share) < 0)
			return trial->error->code;
		if (cut % 2 == 0)
			sample_record(trial, &coding->decoded);
	}
	return 0;
}

/* A live link asks for far less than everything. */
static int check_small_demand(struct trial *trial, struct coding *coding)
{
	int r;

	if (!trial->shape)
		return 0;
	r = encode(trial, coding, sample_count(&coding->source) / 8 + 1);
	if (r < 0)
		return r == ERROR_BUDGET ? 0 : r;
	keep_substreams(trial, coding);
	r = decode(trial, coding, coding->bytes, 1, 1);
	sample_record(trial, &coding->decoded);
	return r;
}

static int check_same_bytes(struct trial *trial, struct coding *coding)
{
	size_t at = 0;

	if (encode(trial, coding, coding->generous) < 0)
		return trial->error->code;
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++]) {
		const struct wm_substream *substream = coding->substreams[i];

		if (substream->size != coding->sizes[i] ||
		    (substream->size &&
		     memcmp(substream->data, coding->bytes + at, substream->size) != 0))
			return broke(trial, "encode() made other bytes of the same volume");
	}
	return 0;
}

static int check_domain(struct trial *trial, bool pictures)
{
	static int (*const checks[])(struct trial *, struct coding *) = {
		check_nothing, check_random_bytes, check_round_trip,   check_prefix,
		check_cuts,    check_same_bytes,   check_small_demand,
	};
	struct coding coding = { 0 };
	int r;

	sample_volume(trial, &coding.source, pictures);
	sample_volume(trial, &coding.decoded, pictures);
	sample_draw(trial, &coding.source);
	coding.generous = MAX(10 * sample_count(&coding.source), LEAST_BYTES);
	r = count_substreams(trial, &coding);
	if (r >= 0)
		r = encode(trial, &coding, coding.generous);
	if (r < 0)
		return unless_declined(r);
	keep_substreams(trial, &coding);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(checks); i++)
		r = checks[i](trial, &coding);
	return r;
}

int check_entropy(struct trial *trial)
{
	return sample_each_domain(trial, check_domain);
}
