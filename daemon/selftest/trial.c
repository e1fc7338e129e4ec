/* Memory and seeded numbers for the checks. */
#include "selftest/trial.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>

#define ARENA_SIZE (32u << 20) /* only the pages that are touched cost anything */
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
	void *fenced = trial->fence ? fence_alloc(trial->fence, size) : NULL;

	if (fenced)
		return fenced;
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

uint32_t trial_between(struct trial *trial, uint32_t least, uint32_t most)
{
	return least + trial_random(trial) % (most - least + 1);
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

void *trial_copy(struct trial *trial, const void *data, size_t size)
{
	void *copy = trial_alloc(trial, size);

	return size ? memcpy(copy, data, size) : copy;
}

void trial_record(struct trial *trial, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		trial->digest = digest_step(trial->digest, ((const uint8_t *)data)[i]);
}

int trial_has_no_task(struct trial *trial)
{
	trial_record(trial, "", 1);
	return 0;
}

int trial_begin(struct trial *trial, enum fence_side side, struct error *error)
{
	/* Not from malloc(), which an audit has fill everything that it hands out. */
	void *arena =
		mmap(NULL, ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	*trial = (struct trial){ .error = error,
				 .arena = arena == MAP_FAILED ? NULL : arena,
				 .fence = side ? fence_new(side) : NULL };
	return trial->arena && (trial->fence || !side) ? 0 : fail_memory(error);
}

void trial_end(struct trial *trial)
{
	if (!trial->abandoned && trial->receiver != trial->instance)
		instance_free(trial->receiver);
	if (!trial->abandoned)
		instance_free(trial->instance);
	fence_free(trial->fence);
	if (trial->arena)
		munmap(trial->arena, ARENA_SIZE);
}
