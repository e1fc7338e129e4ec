/* Builds the pipeline that a header asks for. */
#include "job/worker/decoding.h"

#include <inttypes.h>
#include <string.h>

/* For each byte on the link: its soft values, packets, and a coder's lists. */
#define LINK_COPIES 20

/* A source model's likelihoods for each byte of a frame: at work, and kept between groups. */
#define MODEL_COPIES   160
#define HISTORY_COPIES 48

int decoding_check_wishes(struct worker *worker, struct settings *settings, json_t *data,
			  struct error *error)
{
	AUTO_SETUP struct setup *trial = NULL;
	int r = setup_new(ROLE_TRIAL, data, &trial, error);

	for (int kind = 0; r >= 0 && kind < KIND_COUNT; kind++)
		if (kind != WM_KIND_CHANNEL && settings->specs[kind][0])
			r = setup_add(trial, kind, settings->specs[kind], error);
	if (r >= 0)
		r = worker_configure(worker, trial, error);
	for (int kind = 0; r >= 0 && kind < KIND_COUNT; kind++)
		if (kind != WM_KIND_CHANNEL)
			setup_spec(trial, kind, settings->specs[kind], SPEC_MAX);
	return r;
}

static int explain_loss(const struct arrival *arrival, struct error *error)
{
	if (arrival->header_bits / 8 >= arrival->prefix.header_size)
		return fail(error, ERROR_INPUT, "no group's header survived");
	return fail(error, ERROR_INPUT,
		    "a group's header is spread over its link frames, and only %u of its %u bytes "
		    "came",
		    arrival->header_bits / 8, arrival->prefix.header_size);
}

int follower_open(struct follower *follower, const uint8_t *frames, size_t size,
		  struct error *error)
{
	const struct arrival *arrival = &follower->arrival;
	const struct group_header *header = &arrival->header;
	int r;

	if (!arrival_open(&follower->arrival, frames, size))
		return explain_loss(arrival, error);
	r = format_check(&header->format, arrival->prefix.pictures, error);
	if (r >= 0 && header->bytes > group_max_bytes(&header->format, arrival->prefix.pictures))
		return fail(error, ERROR_LIMIT,
			    "a group of %u bytes is past the limit for its pictures",
			    header->bytes);
	return r;
}

int follower_load(struct follower *follower, const void *frames, size_t size, struct shared *copy,
		  struct error *error)
{
	int r = follower_open(follower, frames, size, error);

	if (r >= 0)
		r = shared_reserve(copy, size, error);
	if (r >= 0)
		memcpy(copy->data, frames, size);
	return r;
}

/* These leave no trace in the stream, so a receiver may use any. */
static bool is_receivers_choice(enum wm_kind kind)
{
	return kind == WM_KIND_CONCEAL || kind == WM_KIND_MRF;
}

int follower_check_wish(const struct follower *follower, enum wm_kind kind, const char *wish,
			struct error *error)
{
	const struct header_algorithm *sent = &follower->algorithms[kind];
	struct binding binding;
	int r;

	if (!follower->setup || is_receivers_choice(kind))
		return 0;
	r = registry_resolve(kind, wish, 0, &binding, error);
	if (r < 0)
		return r;
	if (strcmp(binding.name, sent->name) != 0)
		r = fail(error, ERROR_OPTION,
			 "the stream's %s is %s, so %s does not apply; swap the sender",
			 kind_names[kind], sent->name[0] ? sent->name : "none", wish);
	binding_release(&binding);
	return r;
}

/* Returns 1 if the wish takes the stage. */
static int grant_wish(struct follower *follower, struct setup *setup, enum wm_kind kind,
		      const char *wish, struct error *error)
{
	const struct header_algorithm *sent = &follower->algorithms[kind];
	struct binding binding;
	bool same;
	int r = registry_resolve(kind, wish, is_receivers_choice(kind) ? 0 : sent->revision,
				 &binding, error);

	if (r < 0)
		return is_receivers_choice(kind) ? r : 0;
	same = !strcmp(binding.name, sent->name) && binding.revision == sent->revision;
	if (same || is_receivers_choice(kind)) {
		r = setup_add_binding(setup, &binding, wish, same ? sent : NULL, error);
		return r < 0 ? r : 1;
	}
	binding_release(&binding);
	if (!(follower->unheeded & 1u << kind))
		job_warn("the stream's %s is %s, so %s does not apply", kind_names[kind],
			 sent->name[0] ? sent->name : "none", wish);
	follower->unheeded |= 1u << kind;
	return 0;
}

static int add_stage(struct follower *follower, struct setup *setup, enum wm_kind kind,
		     const char *wish, struct error *error)
{
	const struct header_algorithm *sent = &follower->algorithms[kind];
	struct binding binding;
	int r = wish[0] ? grant_wish(follower, setup, kind, wish, error) : 0;

	if (r || !sent->name[0])
		return r;
	r = registry_resolve(kind, sent->name, sent->revision, &binding, error);
	if (r == ERROR_ALGORITHM && is_receivers_choice(kind)) {
		if (!(follower->unheeded & 1u << kind))
			job_warn("decoding without %s %s, which the stream suggests: %s",
				 kind_names[kind], sent->name, error->message);
		follower->unheeded |= 1u << kind;
		return 0;
	}
	if (r < 0)
		return error_prefix(error, "the stream needs %s %s", kind_names[kind], sent->name);
	return setup_add_binding(setup, &binding, NULL, sent, error);
}

int follower_prepare(struct follower *follower, const struct settings *settings, json_t *data,
		     struct setup **setup, struct error *error)
{
	AUTO_SETUP struct setup *made = NULL;
	int r = setup_new(ROLE_DECODER, data, &made, error);

	for (int kind = 0; r >= 0 && kind < KIND_COUNT; kind++)
		if (kind != WM_KIND_CHANNEL && kind != WM_KIND_ALLOCATOR)
			r = add_stage(follower, made, kind, settings->specs[kind], error);
	if (r >= 0)
		*setup = TAKE(made, NULL);
	return r;
}

int follower_follow(struct follower *follower, const struct settings *settings, json_t *data,
		    struct error *error)
{
	const struct header_algorithm *sent = follower->arrival.header.algorithms;
	struct setup *before; /* keeps the modules that both use */
	int r;

	if (follower->setup && header_same_algorithms(follower->algorithms, sent))
		return 0;
	before = TAKE(follower->setup, NULL);
	memcpy(follower->algorithms, sent, sizeof(follower->algorithms));
	r = follower_prepare(follower, settings, data, &follower->setup, error);
	setup_free(&before);
	return r < 0 ? r : 1;
}

void follower_announce(const struct follower *follower, const struct setup *channel)
{
	json_t *pipeline = json_object();

	setups_announce(follower->setup, channel);
	setup_describe(follower->setup, "channel", pipeline);
	setup_describe(channel, "channel", pipeline);
	job_set_property("Pipeline", pipeline);
}

struct decode_task follower_task(const struct follower *follower, const struct settings *settings)
{
	struct decode_task task = { .size = follower->arrival.size,
				    .forget = follower->arrival.prefix.last };

	memcpy(task.dropped, settings->dropped, sizeof(task.dropped));
	return task;
}

static bool has_model(const struct setup *setup)
{
	for (size_t i = 0; i < setup->count; i++)
		if (setup->bindings[i].kind == WM_KIND_MRF)
			return true;
	return false;
}

int follower_decode(struct follower *follower, struct worker *worker, struct decode_task *task,
		    const struct shared *in, struct shared *out, struct setup *channel,
		    const struct shared *sent, struct error *error)
{
	const struct arrival *arrival = &follower->arrival;
	const uint64_t frame_bytes = format_frame_size(&arrival->header.format);
	const uint64_t picture_bytes = frame_bytes * arrival->prefix.pictures;
	const uint64_t kept =
		task->forget ? 0 : HISTORY_COPIES * (uint64_t)MAX(follower->histories, 1);
	const uint64_t model = has_model(follower->setup) ? (MODEL_COPIES + kept) * frame_bytes : 0;
	const struct errand errand = { .type = "decode",
				       .setups = { follower->setup, channel },
				       .tasks = task,
				       .task_size = sizeof(*task),
				       .count = 1,
				       .buffers = { in, out, sent } };
	int r = worker_expect(worker, picture_bytes,
			      LINK_COPIES * (uint64_t)arrival->header.bytes + model, error);

	if (r >= 0)
		r = shared_reserve(out, picture_bytes, error);
	return r < 0 ? r : worker_run(worker, &errand, error);
}

void tally_add(struct tally *tally, const struct arrival *arrival,
	       const struct decode_result *result)
{
	tally->groups++;
	tally->groups_lost += !result;
	tally->link_frames += arrival->frames_sent;
	tally->link_frames_lost +=
		arrival->frames_sent - MIN(arrival->frames, arrival->frames_sent);
	if (!result)
		return;
	tally->sum.packets += result->packets;
	tally->sum.packets_failed += result->packets_failed;
	tally->sum.packets_resent += result->packets_resent;
	tally->sum.substreams += result->substreams;
	tally->sum.substreams_cut += result->substreams_cut;
	tally->sum.bytes_sent += result->bytes_sent;
	tally->sum.bytes_usable += result->bytes_usable;
}

void tally_report(const struct tally *tally, json_t *report)
{
	report_count(report, "groups", tally->groups);
	report_count(report, "groups_lost", tally->groups_lost);
	report_count(report, "link_frames", tally->link_frames);
	report_count(report, "link_frames_lost", tally->link_frames_lost);
	report_count(report, "packets", tally->sum.packets);
	report_count(report, "packets_failed", tally->sum.packets_failed);
	report_count(report, "substreams", tally->sum.substreams);
	report_count(report, "substreams_cut", tally->sum.substreams_cut);
}

json_t *decoding_report(const struct tally *tally, const struct wm_format *format,
			const struct job_status *shown, uint64_t skipped, bool truncated)
{
	const bool damaged = truncated || skipped || shown->frames_repeated || tally->groups_lost ||
			     tally->link_frames_lost || tally->sum.packets_failed ||
			     tally->sum.substreams_cut;
	json_t *report = json_object();

	report_count(report, "width", format->width);
	report_count(report, "height", format->height);
	report_count(report, "frames", shown->frames);
	report_count(report, "frames_repeated", shown->frames_repeated);
	report_count(report, "frames_dropped", shown->frames_dropped);
	tally_report(tally, report);
	report_count(report, "bytes_skipped", skipped);
	json_object_set_new(report, "truncated", json_boolean(truncated));
	json_object_set_new(report, "damaged", json_boolean(damaged));
	return report;
}
