/* The `datagram` payload: any chunks, with their boundaries and their times.
 *
 * The chunks' bytes lie end to end in the key rank. The essential rank is their index, with one or
 * two numbers for each chunk:
 *
 *   2 * step + resized   its time is `step` milliseconds after that of the chunk before
 *   size                 only if `resized` is 1; otherwise it is as long as the chunk before
 *
 * Both start from 0 in each group. A number has seven bits in each byte, the lowest first, and the
 * top bit set in all bytes but its last.
 */
#include <endian.h>
#include <wavemend/payload.h>

#include "common/scratch.h"

#define INDEX  WM_RANK_ESSENTIAL
#define BODIES WM_RANK_KEY

#define TICK	     1000 /* microseconds */
#define SECOND	     1000000
#define NUMBER_BYTES 8 /* at most, which holds the ticks of any int64_t time */
#define ENTRY_BYTES  (NUMBER_BYTES + 5)

/* A stream's time stops here, so that no memory can make it overflow. */
#define LATEST (UINT64_C(1) << 62)

enum {
	PARAM_SIZE,
	PARAM_RATE
};

static const struct wm_param params[] = {
	[PARAM_SIZE] = WM_INT_PARAM("size", WM_SCOPE_ENCODER, "1316", 1, 65507,
				    "bytes in each datagram that is cut from a file or a pipe"),
	[PARAM_RATE] = WM_INT_PARAM("rate", WM_SCOPE_ENCODER, "2000000", 1000, 1e9,
				    "bits a second at which a file or a pipe is played"),
};

/* The memory of cut(), little-endian: when the next datagram is due. */
struct due {
	uint64_t time;
	uint64_t remainder; /* of a microsecond, in parts of 1 / rate */
};

struct datagram {
	const struct wm_host *host;
	uint32_t size;
	uint32_t rate;
	struct due due;
	struct scratch chunks, index, bodies;
};

/* A place in an index, and the chunk that was last written or read there. */
struct entry {
	uint32_t offset;
	uint64_t ticks;
	uint64_t size;
};

static struct due recall(const struct datagram *datagram, struct wm_memory memory)
{
	struct due due = { 0 };

	if (memory.size == sizeof(due))
		memcpy(&due, memory.data, sizeof(due));
	return (struct due){ MIN(le64toh(due.time), LATEST),
			     le64toh(due.remainder) % datagram->rate };
}

static int32_t datagram_cut(void *self, struct wm_cutting *cutting)
{
	struct datagram *datagram = self;
	const uint64_t bytes = cutting->size;

	/* Datagrams grow only where there would be more of them than one call may give. */
	const uint32_t size = MAX(datagram->size, DIV_UP(bytes, WM_MAX_CHUNKS));
	const uint32_t count = cutting->urgent ? DIV_UP(bytes, size) : bytes / size;
	struct wm_chunk *chunks = scratch_reserve(&datagram->chunks, count, sizeof(*chunks));
	struct due due = recall(datagram, cutting->memory);

	if (!chunks)
		return out_of_memory(datagram->host);
	for (uint32_t i = 0, offset = 0; i < count; i++, offset += size) {
		chunks[i] = (struct wm_chunk){ cutting->data + offset, MIN(size, bytes - offset),
					       (int64_t)due.time };
		due.remainder += (uint64_t)chunks[i].size * 8 * SECOND;
		due.time = MIN(due.time + due.remainder / datagram->rate, LATEST);
		due.remainder %= datagram->rate;
	}
	datagram->due = (struct due){ htole64(due.time), htole64(due.remainder) };
	cutting->memory = (struct wm_memory){ (const uint8_t *)&datagram->due, sizeof(due) };
	cutting->chunks = chunks;
	cutting->chunk_count = count;
	return 0;
}

static void put_number(uint8_t *index, uint32_t *offset, uint64_t number)
{
	for (; number >= 0x80; number >>= 7)
		index[(*offset)++] = number | 0x80;
	index[(*offset)++] = number;
}

static void put_entry(uint8_t *index, struct entry *entry, const struct wm_chunk *chunk)
{
	const uint64_t ticks = MAX((uint64_t)MAX(chunk->time, 0) / TICK, entry->ticks);
	const bool resized = chunk->size != entry->size;

	put_number(index, &entry->offset, 2 * (ticks - entry->ticks) + resized);
	if (resized)
		put_number(index, &entry->offset, chunk->size);
	entry->ticks = ticks;
	entry->size = chunk->size;
}

static int32_t datagram_pack(void *self, struct wm_packing *packing)
{
	struct datagram *datagram = self;
	struct entry entry = { 0 };
	uint8_t *index, *bodies;
	size_t bytes = 0;

	for (uint32_t i = 0; i < packing->chunk_count; i++)
		bytes += packing->chunks[i].size;
	index = scratch_reserve(&datagram->index, packing->chunk_count, ENTRY_BYTES);
	bodies = scratch_reserve(&datagram->bodies, bytes, 1);
	if (!index || !bodies)
		return out_of_memory(datagram->host);

	memset(packing->ranks, 0, sizeof(packing->ranks));
	packing->ranks[BODIES] = (struct wm_packed_rank){ bodies, bytes, bytes };
	for (uint32_t i = 0; i < packing->chunk_count; i++) {
		const struct wm_chunk *chunk = &packing->chunks[i];

		put_entry(index, &entry, chunk);
		if (chunk->size)
			memcpy(bodies, chunk->data, chunk->size);
		bodies += chunk->size;
	}
	packing->ranks[INDEX] = (struct wm_packed_rank){ index, entry.offset, 0 };
	packing->memory = (struct wm_memory){ 0 };
	return 0;
}

static bool get_number(const struct wm_received_rank *index, uint32_t *offset, uint64_t *number)
{
	*number = 0;
	for (uint32_t i = 0; i < NUMBER_BYTES && *offset < index->prefix; i++) {
		const uint8_t byte = index->data[(*offset)++];

		*number |= (uint64_t)(byte & 0x7f) << 7 * i;
		if (byte < 0x80)
			return true;
	}
	return false;
}

/* False where the sound part of the index ends. */
static bool get_entry(const struct wm_received_rank *index, struct entry *entry)
{
	uint64_t number;

	if (!get_number(index, &entry->offset, &number))
		return false;
	entry->ticks = MIN(entry->ticks + number / 2, INT64_MAX / TICK);
	return number % 2 == 0 || get_number(index, &entry->offset, &entry->size);
}

static bool is_sound(const struct wm_received_rank *bodies, uint32_t offset, uint32_t size)
{
	if (!size || offset + size <= bodies->prefix)
		return true;
	return offset + size <= bodies->sent && bodies->sound &&
	       !memchr(bodies->sound + offset, 0, size);
}

/* Returns how many chunks, of at most `most`, came whole. */
static uint32_t find_chunks(struct wm_unpacking *unpacking, struct wm_chunk *chunks, uint32_t most)
{
	struct wm_received_rank *bodies = &unpacking->ranks[BODIES];
	struct entry entry = { 0 };
	uint32_t count = 0, offset = 0;

	while (count < most && get_entry(&unpacking->ranks[INDEX], &entry) &&
	       entry.size <= bodies->size - offset) {
		if (is_sound(bodies, offset, entry.size)) {
			chunks[count++] = (struct wm_chunk){
				.data = entry.size ? bodies->data + offset
						   : unpacking->ranks[INDEX].data,
				.size = entry.size,
				.time = MIN((int64_t)entry.ticks * TICK, unpacking->duration),
			};
			bodies->delivered += entry.size;
		}
		offset += entry.size;
	}
	return count;
}

static int32_t datagram_unpack(void *self, struct wm_unpacking *unpacking)
{
	struct datagram *datagram = self;
	struct wm_received_rank *bodies = &unpacking->ranks[BODIES];
	const uint32_t most = MIN(unpacking->ranks[INDEX].prefix, WM_MAX_CHUNKS);
	struct wm_chunk *chunks = scratch_reserve(&datagram->chunks, most, sizeof(*chunks));

	if (!chunks)
		return out_of_memory(datagram->host);
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		unpacking->ranks[rank].delivered = unpacking->ranks[rank].lost = 0;
	unpacking->chunks = chunks;
	unpacking->chunk_count = find_chunks(unpacking, chunks, most);
	unpacking->memory = (struct wm_memory){ 0 };
	bodies->lost = bodies->size - bodies->delivered;
	return 0;
}

static int32_t datagram_create(const struct wm_host *host, const struct wm_value *values,
			       void **self)
{
	struct datagram *datagram = calloc(1, sizeof(*datagram));

	if (!datagram)
		return out_of_memory(host);
	datagram->host = host;
	datagram->size = values[PARAM_SIZE].integer;
	datagram->rate = values[PARAM_RATE].integer;
	*self = datagram;
	return 0;
}

static void datagram_destroy(void *self)
{
	struct datagram *datagram = self;

	scratch_release(&datagram->chunks);
	scratch_release(&datagram->index);
	scratch_release(&datagram->bodies);
	free(datagram);
}

static const struct wm_payload_ops ops = {
	.struct_size = sizeof(ops),
	.cut = datagram_cut,
	.pack = datagram_pack,
	.unpack = datagram_unpack,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PAYLOAD,
	.name = "datagram",
	.driver = SHIPPED_DRIVER("datagram"),
	.summary = "Any datagrams, with their boundaries and their times",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = datagram_create,
	.destroy = datagram_destroy,
};

WM_MODULE(&algorithm);
