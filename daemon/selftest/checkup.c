/* Memory and seeded numbers for the checks. */
#include "selftest/checkup.h"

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

bool checkup_offers(const struct checkup *checkup, uint32_t traits)
{
	return checkup->instance->algorithm->offers & traits;
}

bool checkup_needs(const struct checkup *checkup, uint32_t traits)
{
	return checkup->instance->algorithm->needs & traits;
}

static size_t block_span(size_t size)
{
	return roundup(sizeof(struct block) + size + GUARD_SIZE, _Alignof(struct block));
}

void *checkup_alloc(struct checkup *checkup, size_t size)
{
	struct block *block = (struct block *)(checkup->arena + checkup->used);
	void *fenced = checkup->fence ? fence_alloc(checkup->fence, size) : NULL;

	if (fenced)
		return fenced;
	assert(size < ARENA_SIZE && block_span(size) <= ARENA_SIZE - checkup->used);
	checkup->used += block_span(size);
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

int checkup_check_overruns(struct checkup *checkup)
{
	for (size_t at = 0; at < checkup->used;) {
		const struct block *block = (const struct block *)(checkup->arena + at);

		if (!block_is_whole(block, checkup->used - at))
			return broke(checkup, "wrote outside a buffer of the host's");
		at += block_span(block->size);
	}
	return 0;
}

/* Knuth's MMIX generator, of which only the high bits are any good. */
uint32_t checkup_random(struct checkup *checkup)
{
	checkup->seed = checkup->seed * 6364136223846793005u + 1442695040888963407u;
	return checkup->seed >> 32;
}

uint32_t checkup_between(struct checkup *checkup, uint32_t least, uint32_t most)
{
	return least + checkup_random(checkup) % (most - least + 1);
}

void checkup_randomize(struct checkup *checkup, void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)data)[i] = checkup_random(checkup) >> 24;
}

void *checkup_noise(struct checkup *checkup, size_t size)
{
	void *data = checkup_alloc(checkup, size);

	checkup_randomize(checkup, data, size);
	return data;
}

void *checkup_copy(struct checkup *checkup, const void *data, size_t size)
{
	void *copy = checkup_alloc(checkup, size);

	return size ? memcpy(copy, data, size) : copy;
}

void checkup_record(struct checkup *checkup, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		checkup->digest = digest_step(checkup->digest, ((const uint8_t *)data)[i]);
}

int checkup_has_no_task(struct checkup *checkup)
{
	checkup_record(checkup, "", 1);
	return 0;
}

int checkup_begin(struct checkup *checkup, enum fence_side side, struct error *error)
{
	/* Not from malloc(), which an audit has fill everything that it hands out. */
	void *arena =
		mmap(NULL, ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	*checkup = (struct checkup){ .error = error,
				     .arena = arena == MAP_FAILED ? NULL : arena,
				     .fence = side ? fence_new(side) : NULL };
	return checkup->arena && (checkup->fence || !side) ? 0 : fail_memory(error);
}

void checkup_end(struct checkup *checkup)
{
	if (!checkup->abandoned && checkup->receiver != checkup->instance)
		instance_free(checkup->receiver);
	if (!checkup->abandoned)
		instance_free(checkup->instance);
	fence_free(checkup->fence);
	if (checkup->arena)
		munmap(checkup->arena, ARENA_SIZE);
}
