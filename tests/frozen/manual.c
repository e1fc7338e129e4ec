/* A decoder's framing that follows wavemend-stream(5) and shares no code with the daemon, to show
 * that the page is enough. The streams have raw bit planes in packets with no check. */
#include "tests/support/run.h"

SCRATCH_SUITE(manual, 120);

#define WIDTH	   24
#define HEIGHT	   16
#define FRAMES	   2
#define PLANES	   (8 * FRAMES)
#define PLANE_SIZE (WIDTH * HEIGHT / 8)
#define PACKET	   20 /* bytes */
#define MOST	   8192

struct cursor {
	const uint8_t *data;
	size_t at;
};

struct group {
	uint32_t header_size;
	uint8_t ring[MOST], header[MOST];
	size_t ring_size;
	const uint8_t *payloads[MOST];
	size_t payload_sizes[MOST], lanes;
	uint32_t sizes[PLANES], got[PLANES];
	uint32_t layer_count, rows[WM_MAX_LAYERS], data_lanes[WM_MAX_LAYERS];
	uint8_t planes[PLANES][PLANE_SIZE];
};

static uint32_t bit_at(const uint8_t *data, size_t at)
{
	return data[at / 8] >> (7 - at % 8) & 1;
}

static uint64_t get(struct cursor *in, uint32_t width)
{
	uint64_t value = 0;

	while (width--)
		value = value << 1 | bit_at(in->data, in->at++);
	return value;
}

static uint64_t ue(struct cursor *in)
{
	uint32_t zeros = 0;

	while (!get(in, 1))
		zeros++;
	return (1ull << zeros | get(in, zeros)) - 1;
}

static int64_t se(struct cursor *in)
{
	const int64_t code = (int64_t)ue(in);

	return code % 2 ? (code + 1) / 2 : -code / 2;
}

static uint32_t castagnoli(const uint8_t *data, size_t size)
{
	uint32_t crc = UINT32_MAX;

	for (size_t i = 0; i < 8 * size; i++)
		crc = crc >> 1 ^ ((crc ^ data[i / 8] >> i % 8) & 1 ? 0x82f63b78 : 0);
	return ~crc;
}

/* Returns the frame's size. */
static size_t read_frame(struct group *group, const uint8_t *frame)
{
	struct cursor in = { frame, 0 };
	uint32_t lead, strength, length, size, share;

	cr_assert(get(&in, 16) == 0x574d && get(&in, 4) == 1);
	lead = get(&in, 4) & 1;
	cr_assert(get(&in, 8 + 24 + 4) == 0 && get(&in, 5) == FRAMES - 1);
	strength = get(&in, 5);
	cr_assert_eq(get(&in, 18), group->lanes);
	length = get(&in, 14);
	size = get(&in, 10);
	cr_assert_eq(get(&in, 16), castagnoli(frame, 14) & 0xffff);

	group->header_size = size <= 512 ? 2 * size : 1024 + 16 * (size - 512);
	share = DIV_UP(((2 + strength % 2) << strength / 2) * (group->header_size + 1), 512);
	share = MIN(share + (lead && !group->lanes ? group->header_size + 1 : 0), length);
	memcpy(group->ring + group->ring_size, frame + 16, share);
	group->ring_size += share;
	group->payloads[group->lanes] = frame + 16 + share;
	group->payload_sizes[group->lanes++] = length - share;
	return 16 + length;
}

static bool are_coprime(size_t a, size_t b)
{
	return b ? are_coprime(b, a % b) : a == 1;
}

/* With no errors the first strand gives each input in turn, and the others must agree. */
static void decode_header(struct group *group)
{
	static const uint32_t generators[] = { 0133, 0171, 0145 };
	const size_t n = 8 * (group->header_size + 1);
	size_t stride = n * 618 / 1000;
	uint32_t state = 0;

	while (!are_coprime(stride, n))
		stride++;
	cr_assert_geq(8 * group->ring_size, n);
	for (size_t t = 0; t < n; t++) {
		state >>= 1;
		state |= (bit_at(group->ring, t * stride % n) ^
			  __builtin_parity(state & generators[0]))
			 << 6;
		group->header[t / 8] |= (state >> 6) << (7 - t % 8);
		for (size_t g = 0; g < 3; g++)
			for (size_t at = g * n + (t * stride + g * n / 3) % n;
			     at < 8 * group->ring_size; at += 3 * n)
				cr_assert_eq(bit_at(group->ring, at),
					     (uint32_t)__builtin_parity(state & generators[g]));
	}
	cr_assert_eq(get(&(struct cursor){ group->header, 8 * (group->header_size - 4) }, 32),
		     castagnoli(group->header, group->header_size - 4));
}

static void read_stage(struct cursor *in, char *name)
{
	const size_t length = ue(in);

	for (size_t i = 0; i < length; i++)
		name[i] = " abcdefghijklmnopqrstuvwxyz0123456789-_"[get(in, 6)];
	name[length] = '\0';
	if (!length)
		return;
	cr_assert_eq(ue(in), 0);
	for (size_t params = ue(in); params; params--) {
		ue(in);
		if (get(in, 1))
			get(in, 64);
		else
			se(in);
	}
}

static void read_header(struct group *group, size_t file_size)
{
	struct cursor in = { group->header, 0 };
	char names[8][WM_MAX_NAME + 1];
	int64_t step = 0;

	cr_assert_eq(get(&in, 14), WIDTH - 1);
	cr_assert_eq(get(&in, 14), HEIGHT - 1);
	cr_assert_eq(get(&in, 4), 8 - 1);
	cr_assert_eq(get(&in, 1 + 2 + 2 + 3), 0);
	for (size_t tags = ue(&in); tags; tags--)
		get(&in, 8);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		read_stage(&in, names[i]);
	cr_assert(!strcmp(names[2], "bitplane") && !strcmp(names[5], "crc"));
	cr_assert(se(&in) + 1316 == 200 && ue(&in) == file_size && ue(&in) == PLANES - 1 &&
		  !get(&in, 1));
	for (size_t i = 0; i < PLANES;) {
		step += se(&in);
		for (size_t same = ue(&in) + 1; same; same--)
			group->sizes[i++] = step;
	}
	cr_assert_eq(ue(&in), 0, "the code");
	cr_assert_eq(ue(&in), 0, "the runs");
	group->layer_count = ue(&in);
	for (uint32_t i = 0; i < group->layer_count; i++) {
		group->rows[i] = ue(&in);
		group->data_lanes[i] = (i ? group->data_lanes[i - 1] : 0) + se(&in);
	}
}

static const uint8_t *take(struct group *group, size_t plane, const uint8_t *from, size_t size)
{
	cr_assert_leq(group->got[plane] + size, PLANE_SIZE);
	memcpy(group->planes[plane] + group->got[plane], from, size);
	group->got[plane] += size;
	return from + size;
}

static void read_packets(struct group *group)
{
	uint8_t payload[MOST], *end = payload;
	const uint8_t *from = payload;

	for (size_t i = 0; i < group->lanes; i++)
		end = mempcpy(end, group->payloads[i], group->payload_sizes[i]);
	for (size_t turn = 0; turn < DIV_UP(PLANE_SIZE, PACKET) * PLANES; turn++) {
		const size_t i = turn % PLANES;

		from = take(group, i, from, MIN(PACKET, group->sizes[i] - group->got[i]));
	}
}

/* In GF(256): the number that gives `a` when multiplied by `b`. */
static uint8_t divide(uint8_t a, uint8_t b)
{
	for (uint32_t quotient = 0;; quotient++) {
		uint32_t product = 0;

		for (int bit = 7; bit >= 0; bit--)
			product = product << 1 ^ (product & 0x80 ? 0x11d : 0) ^
				  (b >> bit & 1 ? quotient : 0);
		if (product == a)
			return quotient;
	}
}

static void check_parity(const struct group *group, size_t row, uint32_t data_lanes)
{
	cr_assert_lt(data_lanes + 1, group->lanes);
	for (size_t p = 0; data_lanes + p + 1 < group->lanes; p++) {
		uint8_t sum = 0;

		for (uint32_t d = 0; d < data_lanes; d++)
			sum ^= divide(group->payloads[d][row], d ^ (255 - p));
		cr_assert_eq(group->payloads[data_lanes + p][row], sum);
	}
}

static void read_table(struct group *group)
{
	for (size_t layer = 0, row = 0; layer < group->layer_count; row += group->rows[layer++]) {
		uint8_t message[MOST], *end = message;
		const uint8_t *from = message;
		size_t left = 0, room, so_far = 0;

		check_parity(group, row, group->data_lanes[layer]);
		for (size_t lane = 0; lane < group->data_lanes[layer]; lane++)
			end = mempcpy(end, group->payloads[lane] + row, group->rows[layer]);
		for (size_t i = 0; i < PLANES; i++)
			left += group->sizes[i] - group->got[i];
		room = MIN(left, (size_t)(end - message));
		for (size_t i = 0; left && i < PLANES; i++) {
			const size_t before = so_far;

			so_far += group->sizes[i] - group->got[i];
			from = take(group, i, from, so_far * room / left - before * room / left);
		}
	}
}

static void assert_readable(const char *erasure, const char *budget)
{
	const struct wm_format format = test_format(WIDTH, HEIGHT, 1, 8);
	AUTO_FREE uint8_t *video = test_video(&format, FRAMES, 1), *stream = NULL;
	AUTO_FREE struct group *group = calloc(1, sizeof(*group));
	size_t size;

	write_test_video("in.y4m", &format, FRAMES, 1);
	ctl_ok("encode", "in.y4m", "s.wvm", "--profile=uncompressed", "--gof=2", "--frame-size=200",
	       "--fec=crc:bits=0,packet=160", "--mrf=none", "--erasure", erasure, "--bpp", budget);
	stream = (uint8_t *)file_read("s.wvm", &size);
	for (size_t at = 0; at < size;)
		at += read_frame(group, stream + at);
	decode_header(group);
	read_header(group, size);
	if (group->layer_count)
		read_table(group);
	else
		read_packets(group);
	for (size_t i = 0; i < PLANES; i++)
		for (size_t at = 0; at < WIDTH * HEIGHT; at++)
			cr_assert_eq(bit_at(group->planes[i], at),
				     video[i / 8 * WIDTH * HEIGHT + at] >> (7 - i % 8) & 1u);
}

Test(manual, the_page_is_enough_to_read_packets)
{
	assert_readable("none", "unlimited");
}

Test(manual, the_page_is_enough_to_read_an_erasure_table)
{
	assert_readable("rs:parity=0.4", "50");
}
