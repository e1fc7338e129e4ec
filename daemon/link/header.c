/* Packs group headers into as few bits as will do, since each is sent many times over. */
#include "link/header.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "link/bits.h"
#include "link/frame.h"

#define CHECK_SIZE    4
#define MAX_BYTES     ((uint64_t)GROUP_MAX_FRAMES * FRAME_MAX_SIZE)
#define EXPLICIT_RATE 7

#define MAX_FIELD_TAG 65535
#define FIELD_TIMING  1
#define TIMING_BYTES  10
#define FIELD_PAYLOAD 2

/* What a header of format 1 names, in order. Released streams fix it, whatever kinds are added. */
static const enum wm_kind format_1_stages[] = {
	WM_KIND_TRANSFORM, WM_KIND_PARTITIONER, WM_KIND_ENTROPY, WM_KIND_ALLOCATOR,
	WM_KIND_ERASURE,   WM_KIND_FEC,		WM_KIND_CONCEAL, WM_KIND_MRF,
};

/* A name's characters by their 6-bit codes, from 1. */
static const char alphabet[] = "abcdefghijklmnopqrstuvwxyz0123456789-_";

static const uint32_t common_rates[EXPLICIT_RATE][2] = {
	{ 25, 1 }, { 30000, 1001 }, { 30, 1 },	     { 24000, 1001 },
	{ 24, 1 }, { 50, 1 },	    { 60000, 1001 },
};

static void put_format(struct bit_writer *out, const struct wm_format *format)
{
	unsigned int rate = 0;

	bits_put(out, format->width - 1, 14);
	bits_put(out, format->height - 1, 14);
	bits_put(out, format->depth - 1, 4);
	bits_put(out, format->planes > 1, 1);
	bits_put(out, format->chroma_shift_x, 2);
	bits_put(out, format->chroma_shift_y, 2);
	while (rate < EXPLICIT_RATE && (common_rates[rate][0] != format->rate_num ||
					common_rates[rate][1] != format->rate_den))
		rate++;
	bits_put(out, rate, 3);
	if (rate == EXPLICIT_RATE) {
		bits_put_number(out, format->rate_num);
		bits_put_number(out, format->rate_den);
	}
}

static void get_format(struct bit_reader *in, struct wm_format *format)
{
	unsigned int rate;

	format->struct_size = sizeof(*format);
	format->width = bits_get(in, 14) + 1;
	format->height = bits_get(in, 14) + 1;
	format->depth = bits_get(in, 4) + 1;
	format->planes = bits_get(in, 1) ? 3 : 1;
	format->chroma_shift_x = bits_get(in, 2);
	format->chroma_shift_y = bits_get(in, 2);
	rate = bits_get(in, 3);
	format->rate_num =
		rate < EXPLICIT_RATE ? common_rates[rate][0] : bits_get_number(in, UINT32_MAX);
	format->rate_den =
		rate < EXPLICIT_RATE ? common_rates[rate][1] : bits_get_number(in, UINT32_MAX);
}

static void put_algorithm(struct bit_writer *out, const struct header_algorithm *algorithm)
{
	bits_put_number(out, strlen(algorithm->name));
	if (!algorithm->name[0])
		return;
	for (const char *c = algorithm->name; *c; c++)
		bits_put(out, strchr(alphabet, *c) - alphabet + 1, 6);
	bits_put_number(out, algorithm->revision - 1);
	bits_put_number(out, algorithm->param_count);
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct header_param *param = &algorithm->params[i];
		uint64_t pattern;

		memcpy(&pattern, &param->real, sizeof(pattern));
		bits_put_number(out, param->index);
		bits_put(out, param->is_real, 1);
		if (param->is_real)
			bits_put(out, pattern, 64);
		else
			bits_put_signed(out, param->integer);
	}
}

static void get_param(struct bit_reader *in, struct header_param *param)
{
	uint64_t pattern;

	param->index = bits_get_number(in, WM_MAX_PARAMS - 1);
	param->is_real = bits_get(in, 1);
	if (!param->is_real) {
		param->integer = bits_get_signed(in);
		return;
	}
	pattern = bits_get(in, 64);
	memcpy(&param->real, &pattern, sizeof(pattern));
	in->overrun |= !isfinite(param->real);
}

static void get_algorithm(struct bit_reader *in, struct header_algorithm *algorithm)
{
	const size_t length = bits_get_number(in, WM_MAX_NAME);

	if (!length)
		return;
	for (size_t i = 0; i < length; i++) {
		const size_t letter = bits_get(in, 6) - 1;

		in->overrun |= letter >= strlen(alphabet);
		algorithm->name[i] = in->overrun ? '\0' : alphabet[letter];
	}
	algorithm->revision = bits_get_number(in, UINT32_MAX - 1) + 1;
	algorithm->param_count = bits_get_number(in, WM_MAX_PARAMS);
	for (uint32_t i = 0; i < algorithm->param_count; i++)
		get_param(in, &algorithm->params[i]);
}

/* Each size as a step from the one before, and how many more have it. */
static void put_sizes(struct bit_writer *out, const struct schedule *schedule)
{
	int64_t before = 0;

	for (uint32_t i = 0, next; i < schedule->count; i = next) {
		next = i + 1;
		while (next < schedule->count && schedule->sizes[next] == schedule->sizes[i])
			next++;
		bits_put_signed(out, schedule->sizes[i] - before);
		bits_put_number(out, next - i - 1);
		before = schedule->sizes[i];
	}
}

static void get_sizes(struct bit_reader *in, struct schedule *schedule)
{
	int64_t size = 0;

	for (uint32_t i = 0; i < schedule->count && !in->overrun;) {
		size += bits_get_signed(in);
		in->overrun |= size < 0 || (uint64_t)size > MAX_BYTES;
		for (uint32_t n = bits_get_number(in, schedule->count - i - 1) + 1; n; n--)
			schedule->sizes[i++] = size;
	}
}

static void put_schedule(struct bit_writer *out, const struct schedule *schedule)
{
	struct wm_run before = { .code = schedule->code };
	int64_t lanes = 0;

	bits_put_number(out, schedule->count - 1);
	bits_put(out, schedule->leading, 1);
	put_sizes(out, schedule);
	bits_put_number(out, schedule->code);
	bits_put_number(out, schedule->run_count);
	for (uint32_t i = 0; i < schedule->run_count; before = schedule->runs[i++]) {
		bits_put_number(out, schedule->runs[i].substream - before.substream);
		bits_put_signed(out, (int64_t)schedule->runs[i].code - before.code);
		bits_put_number(out, schedule->runs[i].packets);
	}
	bits_put_number(out, schedule->layer_count);
	for (uint32_t i = 0; i < schedule->layer_count; lanes = schedule->layers[i++].data_lanes) {
		bits_put_number(out, schedule->layers[i].rows);
		bits_put_signed(out, schedule->layers[i].data_lanes - lanes);
	}
}

static uint32_t get_step(struct bit_reader *in, uint32_t before, uint32_t most)
{
	const int64_t value = before + bits_get_signed(in);

	in->overrun |= value < 0 || value > most;
	return in->overrun ? 0 : value;
}

static void get_schedule(struct bit_reader *in, struct schedule *schedule)
{
	struct wm_run run = { 0 };
	uint32_t lanes = 0;

	schedule->count = bits_get_number(in, WM_MAX_SUBSTREAMS) + 1;
	schedule->leading = bits_get(in, 1);
	get_sizes(in, schedule);
	run.code = schedule->code = bits_get_number(in, WM_MAX_CODES - 1);
	schedule->run_count = bits_get_number(in, HEADER_MAX_RUNS);
	for (uint32_t i = 0; i < schedule->run_count; i++) {
		run.substream += bits_get_number(in, schedule->count - 1 - run.substream);
		run.code = get_step(in, run.code, WM_MAX_CODES - 1);
		run.packets = bits_get_number(in, UINT32_MAX);
		schedule->runs[i] = run;
	}
	schedule->layer_count = bits_get_number(in, WM_MAX_LAYERS);
	for (uint32_t i = 0; i < schedule->layer_count; i++) {
		schedule->layers[i].rows = bits_get_number(in, FRAME_MAX_SIZE);
		schedule->layers[i].data_lanes = lanes = get_step(in, lanes, GROUP_MAX_FRAMES);
	}
}

static void begin_field(struct bit_writer *out, uint32_t tag, bool is_needed, size_t bytes)
{
	bits_put(out, 1, 1);
	bits_put_number(out, tag - 1);
	bits_put(out, is_needed, 1);
	bits_put_number(out, bytes);
}

static void put_timing(struct bit_writer *out, const struct group_timing *timing)
{
	begin_field(out, FIELD_TIMING, false, TIMING_BYTES);
	bits_put(out, timing->stamp, 32);
	bits_put(out, duration_code(timing->latency), 16);
	bits_put(out, duration_code(timing->departure), 16);
	bits_put(out, duration_code(timing->spread), 16);
}

static void get_timing(struct bit_reader *in, struct group_timing *timing)
{
	timing->is_set = true;
	timing->stamp = bits_get(in, 32);
	timing->latency = duration_of(bits_get(in, 16));
	timing->departure = duration_of(bits_get(in, 16));
	timing->spread = duration_of(bits_get(in, 16));
}

/* A rank's size is how many bits it has, and then those. */
static void put_payload_body(struct bit_writer *out, const struct group_header *header)
{
	put_algorithm(out, &header->algorithms[WM_KIND_PAYLOAD]);
	bits_put(out, duration_code(header->payload.hold), 16);
	for (int i = 0; i < WM_RANKS; i++) {
		const uint32_t size = header->payload.ranks[i];
		const unsigned int length = size ? 32 - __builtin_clz(size) : 0;

		bits_put(out, length, 5);
		bits_put(out, size, length);
	}
}

static void put_payload(struct bit_writer *out, const struct group_header *header)
{
	struct bit_writer nowhere = { 0 };

	put_payload_body(&nowhere, header);
	begin_field(out, FIELD_PAYLOAD, true, DIV_UP(nowhere.position, 8));
	put_payload_body(out, header);
	bits_put(out, 0, -nowhere.position % 8);
}

static void get_payload(struct bit_reader *in, struct group_header *header)
{
	struct header_algorithm *algorithm = &header->algorithms[WM_KIND_PAYLOAD];

	memset(algorithm, 0, sizeof(*algorithm));
	get_algorithm(in, algorithm);
	in->overrun |= !algorithm->name[0];
	memcpy(header->payload.name, algorithm->name, sizeof(algorithm->name));
	header->payload.hold = duration_of(bits_get(in, 16));
	for (int i = 0; i < WM_RANKS; i++)
		header->payload.ranks[i] = bits_get(in, bits_get(in, 5));
}

/* Each follows a 1, so the padding ends them. A field may have grown beyond what is known of it. */
static void get_fields(struct bit_reader *in, struct group_header *header)
{
	header->timing = (struct group_timing){ .is_set = false };
	header->payload = (struct content_payload){ .name = "" };
	header->unknown_field = 0;
	while (!in->overrun && in->position < 8 * in->size && bits_get(in, 1)) {
		const uint32_t tag = bits_get_number(in, MAX_FIELD_TAG - 1) + 1;
		const bool is_needed = bits_get(in, 1);
		const size_t bytes = bits_get_number(in, in->size), end = in->position + 8 * bytes;

		if (tag == FIELD_TIMING && bytes >= TIMING_BYTES)
			get_timing(in, &header->timing);
		else if (tag == FIELD_PAYLOAD)
			get_payload(in, header);
		else if (is_needed)
			header->unknown_field = tag;
		in->overrun |= end > 8 * in->size || in->position > end;
		in->position = end;
	}
}

static void put_header(struct bit_writer *out, const struct group_header *header)
{
	put_format(out, &header->format);
	bits_put_number(out, header->tags.size);
	for (uint32_t i = 0; i < header->tags.size; i++)
		bits_put(out, header->tags.data[i], 8);
	for (size_t i = 0; i < ARRAY_SIZE(format_1_stages); i++)
		put_algorithm(out, &header->algorithms[format_1_stages[i]]);
	bits_put_signed(out, (int64_t)header->frame_size - FRAME_DEFAULT_SIZE);
	bits_put_number(out, header->bytes);
	put_schedule(out, &header->schedule);
	if (header->timing.is_set)
		put_timing(out, &header->timing);
	if (header->payload.name[0])
		put_payload(out, header);
}

void header_set_content(struct group_header *header, const struct content *content)
{
	header->format = content->format;
	header->tags = content->tags;
	header->payload = content->payload;
}

struct content header_content(const struct group_header *header)
{
	struct content content = header_algorithms_lack_pictures(header->algorithms)
					 ? content_of_payload(header->payload.name)
					 : content_of_video(&header->format, &header->tags);

	content.payload = header->payload;
	return content;
}

size_t header_measure(const struct group_header *header)
{
	struct bit_writer nowhere = { 0 };

	put_header(&nowhere, header);
	return DIV_UP(nowhere.position, 8) + CHECK_SIZE;
}

void header_pack(const struct group_header *header, uint8_t *data, size_t size)
{
	struct bit_writer out = { .data = memset(data, 0, size), .size = size };

	put_header(&out, header);
	out.position = 8 * (size - CHECK_SIZE);
	bits_put(&out, crc32c(data, size - CHECK_SIZE), 32);
}

bool header_unpack(const uint8_t *data, size_t size, struct group_header *header)
{
	struct bit_reader in = { .data = data, .size = size, .position = 8 * (size - CHECK_SIZE) };

	if (size <= CHECK_SIZE || bits_get(&in, 32) != crc32c(data, size - CHECK_SIZE))
		return false;
	in = (struct bit_reader){ .data = data, .size = size - CHECK_SIZE };
	get_format(&in, &header->format);
	header->tags.size = bits_get_number(&in, VIDEO_MAX_TAGS);
	for (uint32_t i = 0; i < header->tags.size; i++)
		header->tags.data[i] = bits_get(&in, 8);
	memset(header->algorithms, 0, sizeof(header->algorithms));
	for (size_t i = 0; i < ARRAY_SIZE(format_1_stages); i++)
		get_algorithm(&in, &header->algorithms[format_1_stages[i]]);
	header->frame_size = get_step(&in, FRAME_DEFAULT_SIZE, FRAME_MAX_SIZE);
	header->bytes = bits_get_number(&in, (uint64_t)GROUP_MAX_FRAMES * header->frame_size);
	get_schedule(&in, &header->schedule);
	get_fields(&in, header);
	return !in.overrun && header->frame_size >= FRAME_MIN_SIZE;
}

bool header_algorithms_lack_pictures(const struct header_algorithm algorithms[KIND_COUNT])
{
	for_each_kind (kind, KIND_PICTURES)
		if (algorithms[kind].name[0])
			return false;
	return algorithms[WM_KIND_PAYLOAD].name[0];
}

bool header_same_algorithms(const struct header_algorithm a[KIND_COUNT],
			    const struct header_algorithm b[KIND_COUNT])
{
	return !memcmp((const uint8_t *)a, (const uint8_t *)b, KIND_COUNT * sizeof(*a));
}

uint32_t header_payload_sent(const struct group_header *header)
{
	const struct content content = { .payload = header->payload };

	return MIN(content_payload_size(&content), MIN(header->schedule.sizes[0], header->bytes));
}

uint64_t schedule_source_bytes(const struct schedule *schedule)
{
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < schedule->count; i++)
		bytes += schedule->sizes[i];
	return bytes;
}

double schedule_code_rate(const struct schedule *schedule, const struct framing *framing)
{
	const double coded = (double)framing_coded_total(framing);
	const double source = (double)schedule_source_bytes(schedule);

	return source > 0 && source < coded ? source / coded : 1;
}
