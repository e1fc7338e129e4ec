/* Streams whose headers pass every check, and say what no encoder would. */
#include <stdio.h>

#include "link/arrival.h"
#include "link/bits.h"
#include "tests/system/clip.h"
#include "tests/system/relay.h"

SCRATCH_SUITE(forgery, 1200);

/* A stream of one group, taken apart. */
static struct arrival group;

static void take_apart(const char *options)
{
	AUTO_FREE uint8_t *stream = NULL;
	size_t size;

	make_clip("in.y4m", 48, 32, 3, strstr(options, "uncompressed") ? 1 : 4);
	run_expect(run_shell("wavemendctl encode in.y4m a.wvm --bpp 5 %s", options), 0);
	stream = (uint8_t *)file_read("a.wvm", &size);
	cr_assert(arrival_open(&group, stream, size) && arrival_gather(&group));
}

static void put_together(const struct framing *framing, const uint8_t *packed)
{
	AUTO_FREE uint8_t *stream = malloc(framing->bytes);

	cr_assert(framing_write(framing, &group.prefix, packed, group.coded, stream));
	file_write("bad.wvm", stream, framing->bytes);
}

/* With the header as it now stands in `group`, which must not have grown. */
static void forge(void)
{
	uint8_t packed[HEADER_MAX_SIZE];

	cr_assert_leq(header_measure(&group.header), group.framing.header_size);
	header_pack(&group.header, packed, group.framing.header_size);
	put_together(&group.framing, packed);
}

static void assert_fails(const char *options, const char *cause)
{
	forge();
	assert_contains(
		run_expect(run_shell("wavemendctl decode bad.wvm out.y4m %s", options), 1)->err,
		cause);
	cr_assert_eq(file_size("out.y4m"), -1);
}

static void rename_stage(enum wm_kind kind, const char *name)
{
	snprintf(group.header.algorithms[kind].name, WM_MAX_NAME + 1, "%s", name);
}

Test(forgery, what_a_stream_asks_for_is_never_the_users_bad_usage)
{
	struct header_algorithm *fec = &group.header.algorithms[WM_KIND_FEC];

	take_apart("--fec crc:bits=16");
	fec->params[0].integer = 17;
	assert_fails("", "bits=17");
	assert_fails("--conceal mean", "bits=17");
	fec->params[0].integer = 16;
	rename_stage(WM_KIND_TRANSFORM, "none");
	assert_fails("", "needs wavelet coefficients");
	rename_stage(WM_KIND_TRANSFORM, "haar");
	assert_fails("", "the stream needs transform haar");
	assert_contains(ctl_ok("info", "bad.wvm")->out, "not available here");
}

Test(forgery, a_stream_decodes_without_the_concealment_that_it_suggests)
{
	take_apart("");
	ctl_ok("decode", "a.wvm", "whole.y4m");
	rename_stage(WM_KIND_CONCEAL, "magic");
	forge();
	assert_contains(ctl_ok("decode", "bad.wvm", "out.y4m")->err, "without conceal magic");
	cr_assert(files_equal("whole.y4m", "out.y4m"));
}

Test(forgery, sizes_that_cannot_be_are_named)
{
	struct group_header *header = &group.header;

	take_apart("--profile erc");
	header->bytes -= 200;
	assert_fails("", "costs more than the budget");
	header->format.width = header->format.height = 16384;
	assert_fails("", "past the limit");
}

/* A frame rate that is not a common one, for the header to have room for any. */
Test(forgery, a_frame_rate_that_no_y4m_reader_takes_is_refused)
{
	take_apart("--fps 2147483647/2147483647");
	group.header.format.rate_num = 1u << 31;
	group.header.format.rate_den = 1;
	assert_fails("", "2147483648:1 is not a rate");
}

Test(forgery, a_receiver_refuses_huge_pictures_before_making_room_and_carries_on)
{
	static const struct {
		uint32_t side;
		const char *cause;
	} cases[] = { { 16384, "past the limit of 16384 a side" }, { 8192, "may have 500 MB" } };
	struct run *receiver;
	char url[64];

	take_apart("");
	limit_memory("500M");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		receiver = receiver_start(url, "out.y4m");
		group.header.format.width = group.header.format.height = cases[i].side;
		forge();
		send_link_frames("bad.wvm", url);
		run_await(receiver, cases[i].cause);
		run_expect(run_shell("wavemendctl send in.y4m %s --bpp 5; "
				     "until [ -s out.y4m ]; do sleep 0.05; done",
				     url),
			   0);
		cr_assert_eq(json_number_at(run_json(run_stop(receiver, SIGTERM)), "width"), 48);
		assert_small(receiver);
	}
}

/* Flips a bit or two, more often in the schedule at the end than in the names before it. */
static void forge_mutant(uint64_t *seed)
{
	const uint32_t size = group.framing.header_size, bits = 8 * (size - 4);
	uint8_t packed[HEADER_MAX_SIZE];
	struct bit_writer check = { .data = packed + size - 4, .size = 4 };
	static struct group_header mutant;

	do {
		header_pack(&group.header, packed, size);
		for (uint32_t n = 1 + test_random(seed) % 2; n; n--) {
			const uint32_t span = test_random(seed) % 2 ? bits : bits / 4;
			const uint32_t bit = bits - 1 - test_random(seed) % span;

			packed[bit / 8] ^= 0x80 >> bit % 8;
		}
		memset(check.data, 0, 4);
		check.position = 0;
		bits_put(&check, crc32c(packed, size - 4), 32);
	} while (!header_unpack(packed, size, &mutant));
	put_together(&group.framing, packed);
}

Test(forgery, a_mutated_header_gives_video_or_a_message_and_harms_no_worker)
{
	static const char *const pipelines[] = {
		"--profile broadcast --frame-size 200",
		"--profile erc --allocator uep --fec rcpc:rate=auto --design bsc:ber=0.03",
		"--profile erc --transform legall53 --partitioner sttp:substreams=3 --fec "
		"crc:bits=0",
		"--profile uncompressed --bpp unlimited",
	};
	uint32_t decoded = 0, refused = 0;
	uint64_t seed = 1;

	for (size_t i = 0; i < ARRAY_SIZE(pipelines); i++) {
		take_apart(pipelines[i]);
		for (uint32_t trial = 0; trial < test_effort(SANITIZED ? 3 : 12, 300); trial++) {
			const struct run *run;

			forge_mutant(&seed);
			run = ctl("decode", "bad.wvm", "out.y4m");
			cr_assert(run->status == 0 ||
					  (run->status == 1 && strstr(run->err, "bad.wvm: ")),
				  "%s: %s", pipelines[i], run->err);
			cr_assert_not(strstr(run->err, "crashed") || strstr(run->err, "hung") ||
					      strstr(run->err, "killed") ||
					      strstr(run->err, "exited"),
				      "%s: %s", pipelines[i], run->err);
			decoded += !run->status;
			refused += run->status;
		}
	}
	cr_assert(decoded && refused);
}
