/* Calls one of a payload's callbacks along a stream as the host does. */
#include "selftest/caller.h"

#include <string.h>

#define SMALL_MEMORY 16384
#define NOISE_MEMORY 300

void caller_release(struct caller *caller)
{
	instance_free(caller->fresh);
	buffer_release(&caller->large);
}

static void note(struct caller *caller, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		caller->digest = digest_step(caller->digest, ((const uint8_t *)data)[i]);
}

/* Damage that leaves most of a memory as it was gets furthest into the code that reads it. */
static struct wm_memory garble(struct checkup *checkup, uint8_t *data, uint32_t size)
{
	const uint32_t way = checkup_between(checkup, 0, 3);

	if (!size || way == 0) {
		size = checkup_between(checkup, 1, NOISE_MEMORY);
		return (struct wm_memory){ checkup_noise(checkup, size), size };
	}
	if (way == 1) {
		size = checkup_between(checkup, 0, MIN(size - 1, SMALL_MEMORY));
		return (struct wm_memory){ checkup_copy(checkup, data, size), size };
	}
	if (way == 2)
		memset(data, 0xff, size);
	for (uint32_t i = 0; way == 3 && i < 4; i++)
		data[checkup_between(checkup, 0, size - 1)] = checkup_random(checkup);
	return (struct wm_memory){ data, size };
}

static int keep_memory(struct caller *caller, const struct wm_memory *memory)
{
	struct checkup *checkup = caller->checkup;
	struct buffer old = { 0 };
	uint8_t *copy;

	if (memory->size > WM_MAX_PAYLOAD || (memory->size && !memory->data))
		return broke(checkup, "%s() left a memory of an impossible size",
			     checkup->callback);
	if (memory->size > SMALL_MEMORY) {
		/* The plugin may have pointed at the copy that it was given. */
		old = TAKE(caller->large, (struct buffer){ 0 });
		copy = buffer_reserve(&caller->large, memory->size, 1);
		if (copy)
			memcpy(copy, memory->data, memory->size);
		buffer_release(&old);
		if (!copy)
			return fail_memory(checkup->error);
	} else {
		copy = memory->size ? checkup_copy(checkup, memory->data, memory->size) : NULL;
	}
	caller->memory = caller->manner == MANNER_GARBLED
				 ? garble(checkup, copy, memory->size)
				 : (struct wm_memory){ copy, memory->size };
	return 0;
}

/* The instance for the next call, or NULL. */
static struct instance *next_instance(struct caller *caller)
{
	const struct instance *like = caller->instance;

	if (caller->manner != MANNER_MOVING)
		return caller->instance;
	instance_free(TAKE(caller->fresh, NULL));
	instance_new(like->runtime, like->algorithm, &like->params, like->tag, &caller->fresh,
		     caller->checkup->error);
	return caller->fresh;
}

static int note_chunks(struct caller *caller, const struct wm_chunk *chunks, uint32_t count)
{
	struct checkup *checkup = caller->checkup;
	uint64_t bytes = 0;

	if (count > WM_MAX_CHUNKS || (count && !chunks))
		return broke(checkup, "%s() gave an impossible number of chunks",
			     checkup->callback);
	for (const struct wm_chunk *chunk = chunks; count--; chunk++) {
		bytes += chunk->size;
		if (bytes > WM_MAX_PAYLOAD || (chunk->size && !chunk->data))
			return broke(checkup, "%s() gave chunks of an impossible size",
				     checkup->callback);
		note(caller, &chunk->size, sizeof(chunk->size));
		note(caller, &chunk->time, sizeof(chunk->time));
		note(caller, chunk->data, chunk->size);
	}
	return 0;
}

static int must_not_fail(struct checkup *checkup)
{
	return must(checkup, "no callback may fail for what the bytes or the memory hold");
}

int caller_cut(struct caller *caller, struct wm_cutting *cutting)
{
	struct instance *instance = next_instance(caller);
	struct checkup *checkup = caller->checkup;

	if (!instance)
		return checkup->error->code;
	cutting->struct_size = sizeof(*cutting);
	cutting->memory = caller->memory;
	if (TRY_ON(checkup, instance, payload, cut, cutting) < 0)
		return must_not_fail(checkup);
	return note_chunks(caller, cutting->chunks, cutting->chunk_count)
		       ?: keep_memory(caller, &cutting->memory);
}

int caller_pack(struct caller *caller, struct wm_packing *packing)
{
	struct instance *instance = next_instance(caller);
	struct checkup *checkup = caller->checkup;
	uint64_t size = 0, weight = 0;

	if (!instance)
		return checkup->error->code;
	packing->struct_size = sizeof(*packing);
	packing->memory = caller->memory;
	if (TRY_ON(checkup, instance, payload, pack, packing) < 0)
		return must_not_fail(checkup);
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		const struct wm_packed_rank *rank = &packing->ranks[i];

		size += rank->size;
		weight += rank->weight;
		if (MAX(size, weight) > WM_MAX_PAYLOAD || (rank->size && !rank->data))
			return broke(checkup, "pack() gave ranks of an impossible size");
		note(caller, &rank->size, sizeof(rank->size));
		note(caller, &rank->weight, sizeof(rank->weight));
		note(caller, rank->data, rank->size);
	}
	return keep_memory(caller, &packing->memory);
}

int caller_unpack(struct caller *caller, struct wm_unpacking *unpacking)
{
	struct instance *instance = next_instance(caller);
	struct checkup *checkup = caller->checkup;

	if (!instance)
		return checkup->error->code;
	unpacking->struct_size = sizeof(*unpacking);
	unpacking->memory = caller->memory;
	if (TRY_ON(checkup, instance, payload, unpack, unpacking) < 0)
		return must_not_fail(checkup);
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		note(caller, &unpacking->ranks[i].delivered, sizeof(uint32_t));
		note(caller, &unpacking->ranks[i].lost, sizeof(uint32_t));
	}
	return note_chunks(caller, unpacking->chunks, unpacking->chunk_count)
		       ?: keep_memory(caller, &unpacking->memory);
}
