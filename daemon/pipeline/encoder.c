/* Codes a batch of groups, and shares budgets between those that pool them. */
#include "pipeline/encoder.h"

#include "base/util.h"
#include "pipeline/protect/protector.h"

/* A group that is coded jointly is first coded this far past its own budget, and again further
 * if it then wins nearly all of that. */
#define HEADROOM   2.5
#define MAX_ROUNDS 4

/* The least room that a group is left with, so that its header still fits. */
#define LEAST_ROOM 48

struct entry {
	struct encode_task *task;
	struct source source;
	struct room room; /* within its own budget */
	uint64_t coded_for;
	uint64_t granted;
	struct wm_claim claim;
};

struct encoder {
	const struct pipeline *pipeline;
	struct protector protector;
	struct shape shape;
	struct entry **entries;
	uint32_t capacity;
	struct buffer members, claims;
};

int encoder_new(const struct pipeline *pipeline, const struct chain *design, uint32_t frame_size,
		struct encoder **encoder, struct error *error)
{
	AUTO_FREE struct encoder *made = calloc(1, sizeof(*made));
	int r;

	if (!made)
		return fail_memory(error);
	made->pipeline = pipeline;
	r = protector_init(&made->protector, pipeline, design, frame_size, error);
	if (r >= 0)
		*encoder = TAKE(made, NULL);
	return r;
}

void encoder_free(struct encoder *encoder)
{
	if (!encoder)
		return;
	for (uint32_t i = 0; i < encoder->capacity; i++) {
		source_release(&encoder->entries[i]->source);
		free(encoder->entries[i]);
	}
	free(encoder->entries);
	buffer_release(&encoder->members);
	buffer_release(&encoder->claims);
	shape_release(&encoder->shape);
	protector_release(&encoder->protector);
	free(encoder);
}

static int reserve_entries(struct encoder *encoder, uint32_t count, struct error *error)
{
	struct entry **entries;

	if (count <= encoder->capacity)
		return 0;
	entries = reallocarray(encoder->entries, count, sizeof(void *));
	if (!entries)
		return fail_memory(error);
	for (encoder->entries = entries; encoder->capacity < count; encoder->capacity++)
		if (!(entries[encoder->capacity] = calloc(1, sizeof(struct entry))))
			return fail_memory(error);
	return 0;
}

static uint64_t most_bytes(const struct encode_task *task)
{
	return group_max_bytes(&task->format, task->prefix.pictures);
}

static int code(struct encoder *encoder, struct entry *entry, const uint8_t *pictures,
		uint64_t budget, struct error *error)
{
	const struct encode_task *task = entry->task;
	struct room room;
	int r;

	entry->coded_for = MIN(budget, most_bytes(task));
	r = protector_room(&encoder->protector, task, entry->coded_for, &room, error);
	if (r >= 0)
		r = shape_prepare(&encoder->shape, encoder->pipeline, &task->format,
				  task->prefix.pictures, pictures + task->offset, error);
	return r < 0 ? r
		     : source_code(&entry->source, encoder->pipeline, &encoder->shape, &room,
				   error);
}

/* Turns the room that the allocator granted into budgets that add up to no more than the pool. */
static void grant(struct entry **members, uint32_t count)
{
	double spare = 0, wanted = 0;

	for (uint32_t i = 0; i < count; i++) {
		const uint64_t own = members[i]->room.abi.bits / 8;

		spare += (double)(own - MIN(own, LEAST_ROOM));
		members[i]->granted = MIN(members[i]->claim.bits / 8, members[i]->coded_for);
		members[i]->granted -= MIN(members[i]->granted, MIN(own, LEAST_ROOM));
		wanted += (double)members[i]->granted;
	}
	for (uint32_t i = 0; i < count; i++) {
		const uint64_t own = members[i]->room.abi.bits / 8;
		const uint64_t fixed = members[i]->task->budget - own + MIN(own, LEAST_ROOM);
		const double share =
			wanted > 0 ? (double)members[i]->granted / wanted : 1.0 / count;

		members[i]->granted =
			MIN(fixed + (uint64_t)(spare * share), most_bytes(members[i]->task));
	}
}

static int share(struct encoder *encoder, struct entry **members, uint32_t count,
		 struct error *error)
{
	struct instance *allocator = encoder->pipeline->stages[WM_KIND_ALLOCATOR];
	struct wm_claim **claims = buffer_reserve(&encoder->claims, count, sizeof(void *));
	int r;

	if (!claims)
		return fail_memory(error);
	for (uint32_t i = 0; i < count; i++) {
		members[i]->claim =
			(struct wm_claim){ sizeof(struct wm_claim), &members[i]->source.abi,
					   &members[i]->room.abi, 0 };
		claims[i] = &members[i]->claim;
	}
	r = CALL(error, allocator, allocator, share, claims, count);
	if (r >= 0)
		grant(members, count);
	return r;
}

static int code_jointly(struct encoder *encoder, struct entry **members, uint32_t count,
			const uint8_t *pictures, struct error *error)
{
	bool again = true;
	int r = 0;

	for (int round = 0; r >= 0 && again && round < MAX_ROUNDS; round++) {
		again = false;
		for (uint32_t i = 0; r >= 0 && i < count; i++) {
			struct entry *entry = members[i];

			if (round &&
			    (entry->source.complete || entry->granted < entry->coded_for / 8 * 7))
				continue;
			r = code(encoder, entry, pictures, (uint64_t)(HEADROOM * entry->granted),
				 error);
			again = true;
		}
		if (r >= 0 && again)
			r = share(encoder, members, count, error);
	}
	return r;
}

/* Codes the set that entry `first` belongs to, unless an earlier entry has seen to it. */
static int code_set(struct encoder *encoder, uint32_t first, uint32_t count,
		    const uint8_t *pictures, struct error *error)
{
	struct entry **members = buffer_reserve(&encoder->members, count, sizeof(void *));
	struct entry *const *entries = encoder->entries;
	uint32_t found = 0;

	if (!members)
		return fail_memory(error);
	if (entries[first]->coded_for || entries[first]->task->result.skipped)
		return 0;
	for (uint32_t i = first; i < count; i++)
		if (entries[i]->task->set == entries[first]->task->set &&
		    !entries[i]->task->result.skipped)
			members[found++] = entries[i];
	if (found > 1)
		return code_jointly(encoder, members, found, pictures, error);
	return code(encoder, entries[first], pictures, entries[first]->granted, error);
}

/* A file never exceeds its budget, even by a bare prefix. A live sender must not stop for that. */
static bool can_skip(const struct encode_task *task)
{
	return task->may_skip && (task->budget >= ENCODER_SKIPPED_SIZE || task->prefix.stream);
}

static int admit(struct encoder *encoder, struct entry *entry, struct encode_task *task,
		 struct error *error)
{
	int r;

	task->result = (struct encode_result){ .code_rate = 1, .distortion = -1 };
	entry->task = task;
	entry->coded_for = 0;
	entry->granted = task->budget;
	r = protector_room(&encoder->protector, task, task->budget, &entry->room, error);
	task->result.skipped = r == ERROR_BUDGET && can_skip(task);
	return task->result.skipped ? 0 : r;
}

/* With no header to recover, a decoder repeats its last picture, and the count stays right. */
static void write_skipped(struct encode_task *task, uint8_t *out)
{
	struct prefix prefix = task->prefix;

	prefix.final = true;
	prefix.length = ENCODER_SKIPPED_SIZE - PREFIX_SIZE;
	prefix_write(&prefix, out);
	out[PREFIX_SIZE] = 0;
	task->result = (struct encode_result){ .bytes = ENCODER_SKIPPED_SIZE,
					       .link_frames = 1,
					       .skipped = true,
					       .code_rate = 1,
					       .distortion = -1 };
}

int encoder_encode(struct encoder *encoder, struct encode_task *tasks, uint32_t count,
		   const uint8_t *pictures, uint8_t *out, struct error *error)
{
	int r = reserve_entries(encoder, count, error);

	for (uint32_t i = 0; r >= 0 && i < count; i++)
		r = admit(encoder, encoder->entries[i], &tasks[i], error);
	for (uint32_t i = 0; r >= 0 && i < count; i++)
		r = code_set(encoder, i, count, pictures, error);
	for (uint32_t i = 0; r >= 0 && i < count; i++) {
		const struct entry *entry = encoder->entries[i];

		if (!tasks[i].result.skipped)
			r = protector_write(&encoder->protector, &tasks[i], &entry->source,
					    entry->granted, out, error);
		if (tasks[i].result.skipped ||
		    (r == ERROR_BUDGET && can_skip(&tasks[i]) && entry->source.abi.embedded)) {
			write_skipped(&tasks[i], out);
			r = 0;
		}
		out += tasks[i].result.bytes;
	}
	return r;
}

/* Only coding shows whether a coder that is not embedded fits, so try it on black pictures. */
static int rehearse(struct encoder *encoder, struct encode_task *task, struct error *error)
{
	AUTO_FREE uint8_t *pictures =
		calloc(task->prefix.pictures, format_frame_size(&task->format));
	AUTO_FREE uint8_t *out = malloc(task->budget + ENCODER_SKIPPED_SIZE);

	task->offset = 0;
	return pictures && out ? encoder_encode(encoder, task, 1, pictures, out, error)
			       : fail_memory(error);
}

int encoder_check(struct encoder *encoder, struct encode_task *task, struct error *error)
{
	struct room room;
	int r = shape_prepare(&encoder->shape, encoder->pipeline, &task->format,
			      task->prefix.pictures, NULL, error);

	if (r >= 0)
		r = protector_room(&encoder->protector, task, task->budget, &room, error);
	if (r >= 0 && !pipeline_offers(encoder->pipeline, WM_TRAIT_EMBEDDED))
		r = rehearse(encoder, task, error);
	return r;
}
