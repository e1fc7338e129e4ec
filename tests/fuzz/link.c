/* The link reader, the assembler and the header code, on bytes or datagrams that come at any
 * times. */
#include <math.h>
#include <string.h>
#include <sys/socket.h>

#include "base/io.h"
#include "common/random.h"
#include "link/arrival.h"
#include "link/assembler.h"
#include "link/bits.h"
#include "link/reader.h"
#include "tests/fuzz/fuzz.h"

#define MAX_CHUNK   1023
#define MAX_PAYLOAD (1 << 20)
#define TICK	    0.01 /* seconds */

struct receiver {
	struct link_reader reader;
	struct assembler assembler;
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
	require(arrival_coverage(arrival, 0, 8 * framing_payload_total(&arrival->framing)) <=
		8 * arrival->hard_size);
}

static void take_groups(struct receiver *receiver)
{
	struct assembler *assembler = &receiver->assembler;
	struct assembly *group;

	while ((group = assembler_take(assembler, receiver->time))) {
		open_group(receiver, group);
		assembly_free(group);
	}
	/* Or a receiver would spin, or wait for ever on groups that it holds. */
	if (isinf(receiver->time))
		require(!assembler->open_count && !assembler->size);
	else
		require(assembler_deadline(assembler) > receiver->time);
}

static void take_frames(struct receiver *receiver)
{
	struct assembler *assembler = &receiver->assembler;
	struct error error;
	struct frame frame;

	require_ok(link_reader_fill(&receiver->reader, &error));
	while (link_parser_next(&receiver->reader.parser, &frame)) {
		require(assembler_add(assembler, &frame, receiver->time));
		require(assembler->size <= assembler->max_size);
		take_groups(receiver);
	}
	require(receiver->reader.parser.skipped <= receiver->reader.parser.bytes);
}

static void deliver_chunk(struct receiver *receiver, struct tape *tape, int sender)
{
	const uint32_t ticks = tape_number(tape, UINT8_MAX);
	const uint32_t size = tape_number(tape, MAX_CHUNK);
	uint8_t chunk[MAX_CHUNK];

	receiver->time += receiver->assembler.timed ? TICK * ticks : 0;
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
	struct error error;
	int ends[2];

	require(!socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, ends));
	link_reader_init(&receiver.reader, ends[0], "link");
	receiver.assembler = (struct assembler){ .timed = tape_chance(&tape, 2) };
	receiver.assembler.max_size = 100 * (1 + tape_number(&tape, UINT8_MAX));
	receiver.assembler.picture_seconds = TICK * tape_number(&tape, 7);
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

static void put_group(const struct prefix *prefix, uint64_t *random, FILE *out)
{
	static struct group_header header = { .format = { sizeof(header.format), 4, 4, 1, 0, 0, 8,
							  25, 1 },
					      .frame_size = 2 * FRAME_MIN_SIZE - 1,
					      .schedule.count = 1 };
	const struct hazard hazard = { .code_rate = 1, .loss = random_below(random, 2) };
	uint8_t packed[32], payload[400] = { 0 }, frames[sizeof(payload)];
	struct framing framing;

	require(framing_choose(&framing, header.frame_size, sizeof(packed),
			       sizeof(frames) - random_below(random, 300), &hazard));
	header.bytes = framing.bytes;
	header_pack(&header, packed, sizeof(packed));
	require(framing_write(&framing, prefix, packed, payload, frames));
	put_frames(frames, framing.bytes, !random_below(random, 8), random, out);
}

/* Up to two senders at once. */
static void sow(uint32_t index, FILE *out)
{
	struct prefix senders[2] = { { .stream = index % 3 }, { .stream = 7, .picture = 1000 } };
	uint64_t random = index;

	tape_put(out, random_next(&random) | 0x400000, UINT32_MAX);
	for (uint32_t left = 1 + random_below(&random, 5); left; left--) {
		struct prefix *prefix = &senders[!random_below(&random, 4)];

		prefix->pictures = 1 + random_below(&random, WM_MAX_FRAMES);
		prefix->last = left == 1;
		put_group(prefix, &random, out);
		prefix->picture += prefix->pictures;
	}
}

const struct fuzz_target fuzz_link = { run, sow };
