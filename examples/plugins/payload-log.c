/* A payload for a text log whose lines start with a syslog level, such as "<3>disk failed". As the
 * link gets worse, the debugging lines go first and the errors last.
 *
 *   wavemendctl simulate app.log --plugin-dir . --profile tv --payload log --overhead 0.8 \
 *           --design erasure:loss=0.03,upto=0.5 --channel erasure:loss=0.3 */
#include <stdlib.h>
#include <string.h>
#include <wavemend/payload.h>

/* In a rank, each line follows three numbers of four bytes: its place in the group, its time and
 * its size. */
#define HEAD 12

static const struct wm_param params[] = {
	WM_INT_PARAM("interval", WM_SCOPE_ENCODER, "1000", 1, 1e6,
		     "microseconds from one line of a file to the next"),
};

/* Only results live here. What a stream must remember goes in the host's memory. */
struct log {
	const struct wm_host *host;
	uint32_t interval;
	void *result;
	uint8_t clock[8];
};

static uint32_t get32(const uint8_t *in)
{
	return (uint32_t)in[0] << 24 | in[1] << 16 | in[2] << 8 | in[3];
}

static void put32(uint8_t *out, uint32_t value)
{
	for (int i = 0; i < 4; i++)
		out[i] = value >> (24 - 8 * i);
}

/* A result need only last until the next call. */
static void *new_result(struct log *log, size_t size)
{
	free(log->result);
	return log->result = malloc(size + 1);
}

static uint32_t at_most(uint32_t value, uint32_t most)
{
	return value < most ? value : most;
}

static int32_t cut(void *self, struct wm_cutting *cutting)
{
	struct log *log = self;
	const uint32_t most = at_most(cutting->size, WM_MAX_CHUNKS);
	struct wm_chunk *chunks = new_result(log, most * sizeof(*chunks));
	const uint8_t *clock = cutting->memory.data;
	uint32_t count = 0;
	int64_t time = 0;

	if (!chunks)
		return log->host->fail(log->host, -ENOMEM, "out of memory");
	/* The memory may hold anything, so the time is kept far from overflowing. */
	if (cutting->memory.size == sizeof(log->clock))
		time = (int64_t)(get32(clock) & 0xffffff) << 32 | get32(clock + 4);
	for (uint32_t start = 0; start < cutting->size; start += chunks[count++].size) {
		const uint8_t *line = cutting->data + start;
		const uint32_t left = cutting->size - start;
		const uint8_t *end = count + 1 < WM_MAX_CHUNKS ? memchr(line, '\n', left) : NULL;

		if (!end && !cutting->urgent)
			break;
		chunks[count] = (struct wm_chunk){ line, end ? end + 1 - line : left, time };
		time += log->interval;
	}
	put32(log->clock, time >> 32);
	put32(log->clock + 4, time);
	cutting->memory = (struct wm_memory){ log->clock, sizeof(log->clock) };
	cutting->chunks = chunks;
	cutting->chunk_count = count;
	return 0;
}

static uint32_t rank_of(const struct wm_chunk *line)
{
	if (line->size < 3 || line->data[0] != '<' || line->data[2] != '>')
		return WM_RANK_DISPOSABLE;
	return line->data[1] <= '3' ? WM_RANK_ESSENTIAL
				    : at_most(line->data[1] - '3', WM_RANK_BULK);
}

static int32_t pack(void *self, struct wm_packing *packing)
{
	struct log *log = self;
	size_t size = 0;
	uint8_t *out;

	for (uint32_t i = 0; i < packing->chunk_count; i++)
		size += HEAD + packing->chunks[i].size;
	out = new_result(log, size);
	if (!out)
		return log->host->fail(log->host, -ENOMEM, "out of memory");
	for (uint32_t r = 0; r < WM_RANKS; r++) {
		struct wm_packed_rank *rank = &packing->ranks[r];

		*rank = (struct wm_packed_rank){ .data = out };
		for (uint32_t i = 0; i < packing->chunk_count; i++) {
			const struct wm_chunk *line = &packing->chunks[i];

			if (!line->size || rank_of(line) != r)
				continue;
			put32(out, i);
			put32(out + 4, line->time);
			put32(out + 8, line->size);
			memcpy(out + HEAD, line->data, line->size);
			out += HEAD + line->size;
			rank->size += HEAD + line->size;
			rank->weight += line->size;
		}
	}
	return 0;
}

/* The head of the line at `offset`, or NULL unless all of the line is in the sound prefix. */
static const uint8_t *whole_line(const struct wm_received_rank *rank, uint32_t offset)
{
	const uint32_t left = rank->prefix - offset;

	return left >= HEAD && get32(rank->data + offset + 8) <= left - HEAD ? rank->data + offset
									     : NULL;
}

/* The rank whose next line came first, or WM_RANKS if none has one. */
static uint32_t next_rank(const struct wm_received_rank *ranks, const uint32_t *offsets)
{
	uint32_t next = WM_RANKS, first = 0;

	for (uint32_t r = 0; r < WM_RANKS; r++) {
		const uint8_t *head = whole_line(&ranks[r], offsets[r]);

		if (head && (next == WM_RANKS || get32(head) < first)) {
			next = r;
			first = get32(head);
		}
	}
	return next;
}

static int32_t unpack(void *self, struct wm_unpacking *unpacking)
{
	struct log *log = self;
	struct wm_received_rank *ranks = unpacking->ranks;
	uint32_t offsets[WM_RANKS] = { 0 }, most = 0, count = 0, r;
	struct wm_chunk *chunks;

	for (r = 0; r < WM_RANKS; r++) {
		most = at_most(most + ranks[r].prefix / HEAD, WM_MAX_CHUNKS);
		ranks[r].delivered = 0;
	}
	chunks = new_result(log, most * sizeof(*chunks));
	if (!chunks)
		return log->host->fail(log->host, -ENOMEM, "out of memory");
	for (; count < most && (r = next_rank(ranks, offsets)) < WM_RANKS; count++) {
		const uint8_t *head = ranks[r].data + offsets[r];

		chunks[count] = (struct wm_chunk){ head + HEAD, get32(head + 8), get32(head + 4) };
		offsets[r] += HEAD + chunks[count].size;
		ranks[r].delivered += chunks[count].size;
	}
	for (r = 0; r < WM_RANKS; r++)
		ranks[r].lost = ranks[r].size - offsets[r];
	unpacking->chunks = chunks;
	unpacking->chunk_count = count;
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct log *log = calloc(1, sizeof(*log));

	if (!log)
		return host->fail(host, -ENOMEM, "out of memory");
	log->host = host;
	log->interval = values[0].integer;
	*self = log;
	return 0;
}

static void destroy(void *self)
{
	struct log *log = self;

	free(log->result);
	free(log);
}

static const struct wm_payload_ops ops = {
	.struct_size = sizeof(ops),
	.cut = cut,
	.pack = pack,
	.unpack = unpack,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PAYLOAD,
	.name = "log",
	.driver = "log-example",
	.summary = "Lines of a log, ranked by their syslog level",
	.revision = 1,
	.params = params,
	.param_count = sizeof(params) / sizeof(params[0]),
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
