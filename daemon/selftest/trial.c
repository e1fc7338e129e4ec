/* Memory and seeded numbers for the checks. */
#include "selftest/trial.h"

#include <assert.h>
#include <string.h>

#define ARENA_SIZE (8u << 20) /* only the pages that are touched cost anything */
#define GUARD_SIZE 32
#define GUARD_BYTE 0xa5

/* In the arena, each block is its size, the memory that was asked for, and a guard. */
struct block {
	size_t size;
	_Alignas(max_align_t) uint8_t data[];
};

bool trial_offers(const struct trial *trial, uint32_t traits)
{
	return trial->instance->algorithm->offers & traits;
}

bool trial_needs(const struct trial *trial, uint32_t traits)
{
	return trial->instance->algorithm->needs & traits;
}

static size_t block_span(size_t size)
{
	return roundup(sizeof(struct block) + size + GUARD_SIZE, _Alignof(struct block));
}

void *trial_alloc(struct trial *trial, size_t size)
{
	struct block *block = (struct block *)(trial->arena + trial->used);

	assert(size < ARENA_SIZE && block_span(size) <= ARENA_SIZE - trial->used);
	trial->used += block_span(size);
	block->size = size;
	memset(block->data, 0, size);
	memset(block->data + size, GUARD_BYTE, GUARD_SIZE);
	return block->data;
}

static bool block_is_whole(const struct block *block, size_t room)
{
	if (block->size > room || block_span(block->size) > room)
		return false;
	for (size_t i = 0; i < GUARD_SIZE; i++)
		if (block->data[block->size + i] != GUARD_BYTE)
			return false;
	return true;
}

int trial_check_overruns(struct trial *trial)
{
	for (size_t at = 0; at < trial->used;) {
		const struct block *block = (const struct block *)(trial->arena + at);

		if (!block_is_whole(block, trial->used - at))
			return broke(trial, "wrote outside a buffer of the host's");
		at += block_span(block->size);
	}
	return 0;
}

/* Knuth's MMIX generator, of which only the high bits are any good. */
uint32_t trial_random(struct trial *trial)
{
	trial->seed = trial->seed * 6364136223846793005u + 1442695040888963407u;
	return trial->seed >> 32;
}

void trial_randomize(struct trial *trial, void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)data)[i] = trial_random(trial) >> 24;
}

void *trial_noise(struct trial *trial, size_t size)
{
	void *data = trial_alloc(trial, size);

	trial_randomize(trial, data, size);
	return data;
}

int trial_begin(struct trial *trial, struct error *error)
{
	*trial = (struct trial){ .error = error, .seed = 1, .arena = malloc(ARENA_SIZE) };
	return trial->arena ? 0 : fail_memory(error);
}

void trial_end(struct trial *trial)
{
	instance_free(trial->instance);
	free(trial->arena);
}
