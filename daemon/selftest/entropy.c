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

struct coded_volume {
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

static int count_substreams(struct checkup *checkup, struct coded_volume *coding)
{
	int count = 1;

	if (checkup_offers(checkup, WM_TRAIT_PARTITIONED)) {
		coding->partition = sample_partition(checkup, &coding->source);
		count = SAMPLE_SUBSTREAMS;
	} else if (OPS(entropy, checkup->instance)->count) {
		checkup->callback = "count";
		count = instance_count(checkup->instance, &coding->source.abi, checkup->error);
	}
	if (count < 0)
		return count;
	if (!count || count > WM_MAX_SUBSTREAMS)
		return broke(checkup, "count() gave %d substreams", count);
	coding->count = count;
	coding->substreams = CHECKUP_LIST(checkup, struct wm_substream, coding->count);
	coding->received = CHECKUP_LIST(checkup, struct wm_received, coding->count);
	coding->sizes = checkup_alloc(checkup, count * sizeof(*coding->sizes));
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

static int encode(struct checkup *checkup, struct coded_volume *coding, uint64_t wanted)
{
	const struct wm_demand demand = { .struct_size = sizeof(demand),
					  .each = 1,
					  .total = wanted,
					  .frame_bytes = FRAME_BYTES };
	uint64_t total = 0;

	for (uint32_t i = 0; i < coding->count; i++)
		*coding->substreams[i] =
			(struct wm_substream){ .struct_size = sizeof(struct wm_substream) };
	if (TRY(checkup, entropy, encode, &coding->source.abi, coding->partition, &demand,
		coding->substreams) < 0)
		return checkup->error->code;
	for (uint32_t i = 0; i < coding->count; i++) {
		const struct wm_substream *substream = coding->substreams[i];
		const char *fault = points_fault(substream);

		if (substream->size && !substream->data)
			return broke(checkup, "encode() gave a substream a size but no data");
		if (fault)
			return broke(checkup, "a substream's rate-distortion points must %s",
				     fault);
		checkup_record(checkup, substream->data, substream->size);
		total += substream->size;
	}
	if (total > MOST_EXCESS * coding->generous)
		return broke(checkup, "encode() made far more bytes than were demanded");
	return 0;
}

/* The plugin's memory lasts only until its next call. */
static void keep_substreams(struct checkup *checkup, struct coded_volume *coding)
{
	size_t at = 0;

	coding->total = 0;
	for (uint32_t i = 0; i < coding->count; i++)
		coding->total += coding->sizes[i] = coding->substreams[i]->size;
	coding->bytes = checkup_alloc(checkup, coding->total);
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++])
		if (coding->sizes[i])
			memcpy(coding->bytes + at, coding->substreams[i]->data, coding->sizes[i]);
}

/* Of each substream, the share `sent` was sent and the share `passed` arrived. They are packed
 * tight, so that the first and the last touch the fence. */
static void receive(struct checkup *checkup, struct coded_volume *coding, const uint8_t *bytes,
		    double sent, double passed)
{
	uint8_t *data, *sound;
	size_t total = 0;

	for (uint32_t i = 0; i < coding->count; i++)
		total += (uint32_t)(coding->sizes[i] * sent);
	data = checkup_alloc(checkup, total);
	sound = checkup_alloc(checkup, total);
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

static int decode(struct checkup *checkup, struct coded_volume *coding, const uint8_t *bytes,
		  double sent, double passed)
{
	receive(checkup, coding, bytes, sent, passed);
	sample_scramble(checkup, &coding->decoded);
	if (TRY_RECEIVER(checkup, entropy, decode, coding->received, coding->partition,
			 &coding->decoded.abi) < 0)
		return must(checkup, "decode() must succeed on any bytes");
	if (!sample_in_range(&coding->decoded))
		return broke(checkup, "decode() made a coefficient of 2^30 or more");
	return 0;
}

static int check_nothing(struct checkup *checkup, struct coded_volume *coding)
{
	if (decode(checkup, coding, coding->bytes, 0, 0) < 0)
		return checkup->error->code;
	if (sample_energy(&coding->decoded) > 0)
		return broke(checkup, "decode() must leave 0 or mid-grey where nothing is known");
	return 0;
}

static int check_random_bytes(struct checkup *checkup, struct coded_volume *coding)
{
	return decode(checkup, coding, checkup_noise(checkup, coding->total), 1, 1);
}

static int check_round_trip(struct checkup *checkup, struct coded_volume *coding)
{
	if (decode(checkup, coding, coding->bytes, 1, 1) < 0)
		return checkup->error->code;
	sample_record(checkup, &coding->decoded);
	if (sample_mse(&coding->source, &coding->decoded) >
	    (checkup->at_defaults ? MOST_ERROR : 1) * sample_energy(&coding->source) + LEAST_ERROR)
		return broke(checkup, "decode() does not give back what encode() was given");
	return 0;
}

/* Half of every substream arrives, first with the true bytes behind it and then with noise. */
static int check_prefix(struct checkup *checkup, struct coded_volume *coding)
{
	uint8_t *spoilt = checkup_noise(checkup, coding->total);
	size_t at = 0;
	double mse;

	if (decode(checkup, coding, coding->bytes, 1, 0.5) < 0)
		return checkup->error->code;
	if (!checkup_offers(checkup, WM_TRAIT_EMBEDDED))
		return 0;
	mse = sample_mse(&coding->source, &coding->decoded);
	if (mse > sample_energy(&coding->source))
		return broke(checkup, "it is embedded, but a prefix decodes worse than nothing");
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++])
		memcpy(spoilt + at, coding->bytes + at, coding->sizes[i] / 2);
	if (decode(checkup, coding, spoilt, 1, 0.5) < 0)
		return checkup->error->code;
	if (sample_mse(&coding->source, &coding->decoded) != mse)
		return broke(checkup, "it is embedded, but decode() reads past the prefix");
	return 0;
}

/* Its own bytes, cut short or with one wrong, get further into a decoder than noise does. */
static int check_cuts(struct checkup *checkup, struct coded_volume *coding)
{
	for (uint32_t cut = 1; checkup->shape && coding->total && cut <= CUTS; cut++) {
		const double share =
			ldexp(checkup_between(checkup, 500, 999) / 1000.0, 1 - (int)cut);
		uint8_t *spoilt = checkup_copy(checkup, coding->bytes, coding->total);

		if (cut % 2)
			spoilt[checkup_random(checkup) % DIV_UP(coding->sizes[0] + 1, cut + 1)] ^=
				checkup_between(checkup, 1, UINT8_MAX);
		if (decode(checkup, coding, spoilt, cut % 2 ? 1 : share, cut % 2 ? 1 : share) < 0)
			return checkup->error->code;
		if (cut % 2 == 0)
			sample_record(checkup, &coding->decoded);
	}
	return 0;
}

/* A live link asks for far less than everything. */
static int check_small_demand(struct checkup *checkup, struct coded_volume *coding)
{
	int r;

	if (!checkup->shape)
		return 0;
	r = encode(checkup, coding, sample_count(&coding->source) / 8 + 1);
	if (r < 0)
		return r == ERROR_BUDGET ? 0 : r;
	keep_substreams(checkup, coding);
	r = decode(checkup, coding, coding->bytes, 1, 1);
	sample_record(checkup, &coding->decoded);
	return r;
}

static int check_same_bytes(struct checkup *checkup, struct coded_volume *coding)
{
	size_t at = 0;

	if (encode(checkup, coding, coding->generous) < 0)
		return checkup->error->code;
	for (uint32_t i = 0; i < coding->count; at += coding->sizes[i++]) {
		const struct wm_substream *substream = coding->substreams[i];

		if (substream->size != coding->sizes[i] ||
		    (substream->size &&
		     memcmp(substream->data, coding->bytes + at, substream->size) != 0))
			return broke(checkup, "encode() made other bytes of the same volume");
	}
	return 0;
}

static int check_domain(struct checkup *checkup, bool pictures)
{
	static int (*const checks[])(struct checkup *, struct coded_volume *) = {
		check_nothing, check_random_bytes, check_round_trip,   check_prefix,
		check_cuts,    check_same_bytes,   check_small_demand,
	};
	struct coded_volume coding = { 0 };
	int r;

	sample_volume(checkup, &coding.source, pictures);
	sample_volume(checkup, &coding.decoded, pictures);
	sample_draw(checkup, &coding.source);
	coding.generous = MAX(10 * sample_count(&coding.source), LEAST_BYTES);
	r = count_substreams(checkup, &coding);
	if (r >= 0)
		r = encode(checkup, &coding, coding.generous);
	if (r < 0)
		return unless_declined(r);
	keep_substreams(checkup, &coding);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(checks); i++)
		r = checks[i](checkup, &coding);
	return r;
}

int check_entropy(struct checkup *checkup)
{
	return sample_each_domain(checkup, check_domain);
}
