/* Codes a batch of groups, and shares budgets between those that pool them. */
#include "pipeline/encoder.h"

#include "base/util.h"
#include "pipeline/protect/sizing.h"

/* A group that is coded jointly is first coded this far past its own budget, and again further
 * if it then wins nearly all of that. */
#define HEADROOM   2.5
#define MAX_ROUNDS 4

/* The least room that a group is left with, so that its header still fits. */
#define LEAST_ROOM 48

/* One group of a batch, on its way. */
struct coding {
	struct encode_task *task;
	struct raw_group group;
	struct substreams substreams;
	struct room room; /* within its own budget */
	uint64_t coded_for;
	uint64_t granted;
	struct wm_claim claim;
};

struct encoder {
	const struct pipeline *pipeline;
	struct protector protector;
	const struct source_encoder *source;
	void *source_state;
	struct coding **codings;
	uint32_t capacity;
	struct buffer members, claims;
};

int encoder_new(const struct source_encoder *source, const struct pipeline *pipeline,
		const struct chain *design, uint32_t frame_size, struct encoder **encoder,
		struct error *error)
{
	AUTO_FREE struct encoder *made = calloc(1, sizeof(*made));
	int r = made ? pipeline_check_design(pipeline, design, error) : fail_memory(error);

	if (r >= 0)
		r = protector_init(&made->protector, pipeline, design, frame_size, error);
	if (r < 0)
		return r;
	made->pipeline = pipeline;
	made->source = source;
	made->source_state = source->create();
	if (!made->source_state)
		return fail_memory(error);
	*encoder = TAKE(made, NULL);
	return 0;
}

void encoder_free(struct encoder *encoder)
{
	if (!encoder)
		return;
	for (uint32_t i = 0; i < encoder->capacity; i++) {
		substreams_release(&encoder->codings[i]->substreams);
		free(encoder->codings[i]);
	}
	free(encoder->codings);
	buffer_release(&encoder->members);
	buffer_release(&encoder->claims);
	encoder->source->destroy(encoder->source_state);
	protector_release(&encoder->protector);
	free(encoder);
}

static int reserve_codings(struct encoder *encoder, uint32_t count, struct error *error)
{
	struct coding **codings;

	if (count <= encoder->capacity)
		return 0;
	codings = reallocarray(encoder->codings, count, sizeof(void *));
	if (!codings)
		return fail_memory(error);
	for (encoder->codings = codings; encoder->capacity < count; encoder->capacity++)
		if (!(codings[encoder->capacity] = calloc(1, sizeof(struct coding))))
			return fail_memory(error);
	return 0;
}

static uint64_t most_bytes(const struct encode_task *task)
{
	return content_max_link_bytes(&task->content, task->prefix.pictures);
}

static int code(struct encoder *encoder, struct coding *coding, uint64_t budget,
		struct error *error)
{
	const struct encode_task *task = coding->task;
	struct room room;
	int r;

	coding->coded_for = MIN(budget, most_bytes(task));
	r = protector_room(&encoder->protector, task, coding->coded_for, &room, error);
	return r < 0 ? r
		     : encoder->source->encode(encoder->source_state, encoder->pipeline,
					       &coding->group, &room, &coding->substreams, error);
}

/* Turns the room that the allocator granted into budgets that add up to no more than the pool. */
static void grant(struct coding **members, uint32_t count)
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

static int share(struct encoder *encoder, struct coding **members, uint32_t count,
		 struct error *error)
{
	struct instance *allocator = encoder->pipeline->stages[WM_KIND_ALLOCATOR];
	struct wm_claim **claims = buffer_reserve(&encoder->claims, count, sizeof(void *));
	int r;

	if (!claims)
		return fail_memory(error);
	for (uint32_t i = 0; i < count; i++) {
		members[i]->claim =
			(struct wm_claim){ sizeof(struct wm_claim), &members[i]->substreams.abi,
					   &members[i]->room.abi, 0 };
		claims[i] = &members[i]->claim;
	}
	r = CALL(error, allocator, allocator, share, claims, count);
	if (r >= 0)
		grant(members, count);
	return r;
}

static int code_jointly(struct encoder *encoder, struct coding **members, uint32_t count,
			struct error *error)
{
	bool again = true;
	int r = 0;

	for (int round = 0; r >= 0 && again && round < MAX_ROUNDS; round++) {
		again = false;
		for (uint32_t i = 0; r >= 0 && i < count; i++) {
			struct coding *coding = members[i];

			if (round && (coding->substreams.complete ||
				      coding->granted < coding->coded_for / 8 * 7))
				continue;
			r = code(encoder, coding, (uint64_t)(HEADROOM * coding->granted), error);
			again = true;
		}
		if (r >= 0 && again)
			r = share(encoder, members, count, error);
	}
	return r;
}

/* Codes the set that coding `first` belongs to, unless an earlier coding has seen to it. */
static int code_set(struct encoder *encoder, uint32_t first, uint32_t count, struct error *error)
{
	struct coding **members = buffer_reserve(&encoder->members, count, sizeof(void *));
	struct coding *const *codings = encoder->codings;
	uint32_t found = 0;

	if (!members)
		return fail_memory(error);
	if (codings[first]->coded_for || codings[first]->task->result.skipped)
		return 0;
	for (uint32_t i = first; i < count; i++)
		if (codings[i]->task->set == codings[first]->task->set &&
		    !codings[i]->task->result.skipped)
			members[found++] = codings[i];
	if (found > 1)
		return code_jointly(encoder, members, found, error);
	return code(encoder, codings[first], codings[first]->granted, error);
}

/* A file never exceeds its budget, even by a bare prefix. A live sender must not stop for that. */
static bool can_skip(const struct encode_task *task)
{
	return task->may_skip && (task->budget >= ENCODER_SKIPPED_SIZE || task->prefix.stream);
}

static int admit(struct encoder *encoder, struct coding *coding, struct encode_task *task,
		 struct error *error)
{
	int r;

	task->result = (struct encode_result){ .code_rate = 1, .distortion = -1 };
	coding->task = task;
	coding->coded_for = 0;
	coding->granted = task->budget;
	r = protector_room(&encoder->protector, task, task->budget, &coding->room, error);
	/* A receiver can reckon the time of a group that has no room to state it. */
	if (r == ERROR_BUDGET && !task->limit && TAKE(task->timing.is_set, false))
		r = protector_room(&encoder->protector, task, task->budget, &coding->room, error);
	while (r == ERROR_BUDGET && coding->granted < task->limit) {
		coding->granted += FRAME_MIN_SIZE;
		r = protector_room(&encoder->protector, task, coding->granted, &coding->room,
				   error);
	}
	task->result.skipped = r == ERROR_BUDGET && can_skip(task);
	return task->result.skipped ? 0 : r;
}

/* With no header to recover, a decoder fills the gap, and the count stays right. */
static void write_skipped(struct encode_task *task, uint8_t *out)
{
	struct prefix prefix = task->prefix;

	prefix.final = true;
	prefix.length = ENCODER_SKIPPED_SIZE - PREFIX_SIZE;
	prefix_write(&prefix, out);
	out[PREFIX_SIZE] = 0;
	task->result = (struct encode_result){ .bytes = ENCODER_SKIPPED_SIZE,
					       .granted = task->result.granted,
					       .link_frames = 1,
					       .skipped = true,
					       .code_rate = 1,
					       .distortion = -1 };
}

static int write_group(struct encoder *encoder, const struct coding *coding, uint8_t *out,
		       struct error *error)
{
	struct encode_task *task = coding->task;

	if (!task->result.skipped) {
		const int r = protector_write(&encoder->protector, task, &coding->substreams,
					      coding->granted, out, error);

		if (r != ERROR_BUDGET || !can_skip(task) || !coding->substreams.abi.embedded)
			return r;
	}
	write_skipped(task, out);
	return 0;
}

/* A payload that may not be shed takes what it needs. */
static int settle_size(struct encoder *encoder, struct coding *coding, struct error *error)
{
	struct encode_task *task = coding->task;

	if (task->limit &&
	    sizing_fit(&encoder->protector, task, &coding->substreams, &coding->granted, error) < 0)
		return error->code;
	task->result.granted = coding->granted;
	return 0;
}

static struct raw_group group_of(const struct encode_task *task, const uint8_t *units,
				 const uint8_t *payloads)
{
	return (struct raw_group){ .content = &task->content,
				   .units = task->prefix.pictures,
				   .data = units + task->offset,
				   .payload = payloads ? payloads + task->payload_offset : NULL,
				   .may_shed = !task->limit };
}

int encoder_encode(struct encoder *encoder, struct encode_task *tasks, uint32_t count,
		   const uint8_t *units, const uint8_t *payloads, uint8_t *out, struct error *error)
{
	int r = reserve_codings(encoder, count, error);

	for (uint32_t i = 0; r >= 0 && i < count; i++) {
		encoder->codings[i]->group = group_of(&tasks[i], units, payloads);
		r = admit(encoder, encoder->codings[i], &tasks[i], error);
	}
	for (uint32_t i = 0; r >= 0 && i < count; i++)
		r = code_set(encoder, i, count, error);
	for (uint32_t i = 0; r >= 0 && i < count; i++)
		r = settle_size(encoder, encoder->codings[i], error);
	if (r >= 0)
		encode_tasks_share_time(tasks, count);
	for (uint32_t i = 0; r >= 0 && i < count; out += tasks[i++].result.bytes)
		r = write_group(encoder, encoder->codings[i], out, error);
	return r;
}

/* Only coding shows whether a coder that is not embedded fits, so try it on zeros. */
static int rehearse(struct encoder *encoder, struct encode_task *task, struct error *error)
{
	AUTO_FREE uint8_t *units = calloc(task->prefix.pictures, task->content.unit_size);
	AUTO_FREE uint8_t *out = malloc(task->budget + ENCODER_SKIPPED_SIZE);

	task->offset = 0;
	return units && out ? encoder_encode(encoder, task, 1, units, NULL, out, error)
			    : fail_memory(error);
}

int encoder_check(struct encoder *encoder, struct encode_task *task, struct error *error)
{
	const struct raw_group group = { .content = &task->content,
					 .units = task->prefix.pictures };
	struct room room;
	int r = encoder->source->check(encoder->source_state, encoder->pipeline, &group, error);

	if (r >= 0 && !task->limit)
		r = protector_room(&encoder->protector, task, task->budget, &room, error);
	if (r >= 0 && !pipeline_offers(encoder->pipeline, WM_TRAIT_EMBEDDED))
		r = rehearse(encoder, task, error);
	return r;
}
