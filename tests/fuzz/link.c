/* The link reader, the sorter and the header code, on bytes or datagrams that come at any
 * times. */
#include <math.h>
#include <string.h>
#include <sys/socket.h>

#include "base/io.h"
#include "common/random.h"
#include "link/arrival.h"
#include "link/bits.h"
#include "link/reader.h"
#include "link/sorter.h"
#include "tests/fuzz/fuzz.h"

#define MAX_CHUNK   1023
#define MAX_PAYLOAD (1 << 20)
#define MAX_EXCESS  (1 << 16) /* that one frame may bring: a header and a bitmap */
#define TICK	    0.01      /* seconds */

struct receiver {
	struct link_reader reader;
	struct sorter sorter;
	size_t max_memory;
	struct arrival arrival;
	double time;
	uint32_t headers;
};

/* No fuzzer guesses a check, so whatever looks like a prefix gets the right one. */
static void seal_prefixes(uint8_t *data, size_t size)
{
	for (size_t at = 0; at + PREFIX_SIZE <= size; at++) {
		struct bit_writer check = { .data = data + at + PREFIX_SIZE - 2, .size = 2 };

		if (data[at] != 'W' || data[at + 1] != 'M')
			continue;
		memset(check.data, 0, check.size);
		bits_put(&check, crc32c(data + at, PREFIX_SIZE - 2), 16);
	}
}

static void open_group(struct receiver *receiver, const struct assembly *group)
{
	struct arrival *arrival = &receiver->arrival;
	const bool opened = arrival_open(arrival, group->frames.data, group->size);

	require(arrival->frames == group->count);
	if (!opened || arrival->framing.bytes > MAX_PAYLOAD)
		return;
	receiver->headers++;
	require(arrival_gather(arrival) && arrival_soften(arrival));
	require(arrival_coverage(arrival, 0, 8 * framing_coded_total(&arrival->framing)) <=
		8 * arrival->hard_size);
}

static void take_groups(struct receiver *receiver)
{
	struct sorter *sorter = &receiver->sorter;
	const double deadline = sorter_deadline(sorter);
	struct group_times times;
	struct assembly *group;

	while ((group = sorter_take(sorter, receiver->time))) {
		/* Or a receiver would have slept through it. */
		require(!sorter->has_datagrams || deadline <= receiver->time);
		require(isfinite(group->times.due));
		open_group(receiver, group);
		assembly_free(group);
	}
	/* Or a receiver would spin, or wait for ever on groups that it holds. */
	if (isinf(receiver->time))
		require(!sorter_awaited(sorter, &times) && !sorter->assembler.size);
	else
		require(sorter_deadline(sorter) > receiver->time);
	if (sorter->has_datagrams && sorter_awaited(sorter, &times))
		require(isfinite(times.due) && sorter_deadline(sorter) < INFINITY);
}

static void take_frames(struct receiver *receiver)
{
	struct error error;
	struct frame frame;

	require_ok(link_reader_fill(&receiver->reader, &error));
	while (link_parser_next(&receiver->reader.parser, &frame)) {
		require(sorter_add(&receiver->sorter, &frame, receiver->time));
		require(sorter_memory(&receiver->sorter) <= 2 * receiver->max_memory + MAX_EXCESS);
		take_groups(receiver);
	}
	require(receiver->reader.parser.skipped <= receiver->reader.parser.bytes);
}

static void deliver_chunk(struct receiver *receiver, struct tape *tape, int sender)
{
	const uint32_t ticks = tape_number(tape, UINT8_MAX);
	const uint32_t size = tape_number(tape, MAX_CHUNK);
	uint8_t chunk[MAX_CHUNK];

	receiver->time += TICK * ticks;
	take_groups(receiver);
	if (!size)
		return;
	tape_bytes(tape, chunk, size);
	seal_prefixes(chunk, size);
	require(io_write(sender, chunk, size) >= 0);
	take_frames(receiver);
}

static bool run(struct tape tape)
{
	static struct receiver receiver;
	const int type = tape_chance(&tape, 2) ? SOCK_DGRAM : SOCK_STREAM;
	const bool has_datagrams = tape_chance(&tape, 2);
	struct error error;
	int ends[2];

	require(!socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, ends));
	link_reader_init(&receiver.reader, ends[0], "link");
	receiver.max_memory = 1000 * (1 + tape_number(&tape, UINT8_MAX));
	sorter_start(&receiver.sorter, has_datagrams, receiver.max_memory, 0);
	sorter_set_work(&receiver.sorter, TICK * tape_number(&tape, 7));
	receiver.time = 0;
	receiver.headers = 0;
	while (tape.size)
		deliver_chunk(&receiver, &tape, ends[1]);
	close(ends[1]);
	take_frames(&receiver);
	receiver.time = INFINITY;
	take_groups(&receiver);
	if (!receiver.reader.parser.frames)
		require(fuzz_refused(link_parser_explain(&receiver.reader.parser, "link", &error),
				     &error));
	sorter_release(&receiver.sorter);
	arrival_release(&receiver.arrival);
	close(ends[0]);
	return receiver.headers;
}

static void put_frames(const uint8_t *frames, size_t size, bool soft, uint64_t *random, FILE *out)
{
	uint8_t stored[MAX_CHUNK];
	int8_t values[MAX_CHUNK];
	struct frame frame;

	for (size_t offset = 0; frame_next(frames, size, &offset, &frame);) {
		frame.prefix.soft = soft;
		bits_soften(values, frame.body, frame.prefix.length, 40);
		frame.body = soft ? (const uint8_t *)values : frame.body;
		frame_write(&frame, stored);
		tape_put(out, random_below(random, 4), UINT8_MAX);
		tape_put(out, frame_size(&frame.prefix), MAX_CHUNK);
		fwrite(stored, 1, frame_size(&frame.prefix), out);
	}
}

static void put_group(const struct prefix *prefix, bool is_stamped, uint64_t *random, FILE *out)
{
	static struct group_header header = { .format = { sizeof(header.format), 4, 4, 1, 0, 0, 8,
							  25, 1 },
					      .frame_size = 2 * FRAME_MIN_SIZE - 1,
					      .schedule.count = 1 };
	const struct hazard hazard = { .code_rate = 1, .loss = random_below(random, 2) };
	uint8_t packed[40], coded[400] = { 0 }, frames[sizeof(coded)];
	const double length = prefix->pictures / 25.0, spread = prefix->overlaps ? 3 : length;
	struct framing framing;

	require(framing_choose(&framing, header.frame_size, sizeof(packed),
			       sizeof(frames) - random_below(random, 300), &hazard));
	header.bytes = framing.bytes;
	header.timing = (struct group_timing){ is_stamped, stamp_of(prefix->picture / 25.0 - 1),
					       length + spread + 0.2, length, spread };
	header_pack(&header, packed, sizeof(packed));
	require(framing_write(&framing, prefix, packed, coded, frames));
	put_frames(frames, framing.bytes, !random_below(random, 8), random, out);
}

static void put_notices(const struct prefix *sender, uint64_t *random, FILE *out)
{
	const struct prefix notice = prefix_of_notice(NOTICE_IDLE + random_below(random, 3),
						      sender->stream, 0, sender->picture);
	uint8_t frames[2 * PREFIX_SIZE];

	prefix_write(&notice, frames);
	prefix_write(&notice, frames + PREFIX_SIZE);
	put_frames(frames, sizeof(frames), false, random, out);
}

/* Up to two senders at once. */
static void sow(uint32_t index, FILE *out)
{
	struct prefix senders[2] = { { .stream = index % 3, .overlaps = index % 4 == 3 },
				     { .stream = 7, .picture = 1000 } };
	uint64_t random = index;

	tape_put(out, random_next(&random) | 0x400000, UINT32_MAX);
	for (uint32_t left = 1 + random_below(&random, 5); left; left--) {
		struct prefix *prefix = &senders[!random_below(&random, 4)];

		prefix->pictures = 1 + random_below(&random, WM_MAX_FRAMES);
		prefix->last = left == 1;
		put_group(prefix, index % 5, &random, out);
		prefix->picture += prefix->pictures;
		if (!random_below(&random, 4))
			put_notices(prefix, &random, out);
	}
}

const struct fuzz_target fuzz_link = { run, sow };
