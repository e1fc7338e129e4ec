/* Builds the pipeline that a header asks for. */
#include "job/worker/stream-decoder.h"

#include <string.h>

/* For each byte on the link: its soft values, packets, and a coder's lists. */
#define LINK_COPIES 20

/* A source model's likelihoods for each byte of a frame: at work, and kept between groups. */
#define MODEL_COPIES   160
#define HISTORY_COPIES 48

int overrides_check(struct worker *worker, struct configuration *configuration, struct error *error)
{
	struct settings *settings = &configuration->settings;
	AUTO_STAGE_LIST struct stage_list *overrides = NULL;
	int r = stage_list_new(ROLE_PARAMETERS, configuration->files, &overrides, error);

	for_each_kind (kind, KIND_STAGE)
		if (r >= 0 && settings->specs[kind][0])
			r = stage_list_add(overrides, kind, settings->specs[kind], error);
	if (r >= 0)
		r = worker_configure(worker, overrides, error);
	if (r < 0)
		return r;
	for_each_kind (kind, KIND_STAGE)
		stage_list_spec(overrides, kind, settings->specs[kind], SPEC_MAX);
	return 0;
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

static int open_group(struct stream_decoder *decoder, const uint8_t *frames, size_t size,
		      const struct packed_header *known, struct error *error)
{
	const struct arrival *arrival = &decoder->arrival;
	const struct group_header *header = &arrival->header;
	int r;

	if (known ? !arrival_reopen(&decoder->arrival, frames, size, known)
		  : !arrival_open(&decoder->arrival, frames, size))
		return explain_loss(arrival, error);
	if (header->unknown_field)
		return fail(
			error, ERROR_LIMIT,
			"the stream needs header field %u, which this wavemend lacks; upgrade it",
			header->unknown_field);
	r = content_check(&arrival->content, arrival->prefix.pictures, error);
	if (r >= 0 &&
	    header->bytes > content_max_link_bytes(&arrival->content, arrival->prefix.pictures))
		return fail(error, ERROR_LIMIT,
			    "a group of %u bytes is past the limit for what it carries",
			    header->bytes);
	return r;
}

int stream_decoder_open(struct stream_decoder *decoder, const uint8_t *frames, size_t size,
			struct error *error)
{
	return open_group(decoder, frames, size, NULL, error);
}

int stream_decoder_load(struct stream_decoder *decoder, const struct assembly *group,
			struct shared *copy, struct error *error)
{
	int r = open_group(decoder, group->frames.data, group->size, group->packed, error);

	if (r >= 0)
		r = shared_reserve(copy, group->size, error);
	if (r >= 0)
		memcpy(copy->data, group->frames.data, group->size);
	return r;
}

int stream_decoder_check_override(const struct stream_decoder *decoder, enum wm_kind kind,
				  const char *spec, struct error *error)
{
	const struct header_algorithm *sent = &decoder->algorithms[kind];
	struct driver driver;
	int r;

	if (kind_is(kind, KIND_RECEIVERS_CHOICE))
		return 0;
	r = registry_resolve(kind, spec, 0, &driver, error);
	if (r < 0)
		return r;
	if (strcmp(driver.algorithm, sent->name) != 0)
		r = fail(error, ERROR_OPTION,
			 "the stream's %s is %s, so %s does not apply; swap the sender",
			 kind_name(kind), sent->name[0] ? sent->name : "none", spec);
	driver_release(&driver);
	return r;
}

/* Returns 1 if the override takes the stage. */
static int apply_override(struct stream_decoder *decoder, struct stage_list *list,
			  enum wm_kind kind, const char *spec, struct error *error)
{
	const struct header_algorithm *sent = &decoder->algorithms[kind];
	struct driver driver;
	bool same;
	int r = registry_resolve(kind, spec,
				 kind_is(kind, KIND_RECEIVERS_CHOICE) ? 0 : sent->revision, &driver,
				 error);

	if (r < 0)
		return kind_is(kind, KIND_RECEIVERS_CHOICE) ? r : 0;
	same = !strcmp(driver.algorithm, sent->name) && driver.revision == sent->revision;
	if (same || kind_is(kind, KIND_RECEIVERS_CHOICE)) {
		r = stage_list_add_driver(list, &driver, spec, same ? sent : NULL, error);
		return r < 0 ? r : 1;
	}
	driver_release(&driver);
	if (!(decoder->unheeded & 1u << kind))
		job_warn("the stream's %s is %s, so %s does not apply", kind_name(kind),
			 sent->name[0] ? sent->name : "none", spec);
	decoder->unheeded |= 1u << kind;
	return 0;
}

static int add_stage(struct stream_decoder *decoder, struct stage_list *list, enum wm_kind kind,
		     const char *spec, struct error *error)
{
	const struct header_algorithm *sent = &decoder->algorithms[kind];
	struct driver driver;
	int r = spec[0] ? apply_override(decoder, list, kind, spec, error) : 0;

	if (r || !sent->name[0])
		return r;
	r = registry_resolve(kind, sent->name, sent->revision, &driver, error);
	if (r == ERROR_ALGORITHM && kind_is(kind, KIND_RECEIVERS_CHOICE)) {
		if (!(decoder->unheeded & 1u << kind))
			job_warn("decoding without %s %s, which the stream suggests: %s",
				 kind_name(kind), sent->name, error->message);
		decoder->unheeded |= 1u << kind;
		return 0;
	}
	if (r < 0)
		return error_prefix(error, "the stream needs %s %s", kind_name(kind), sent->name);
	return stage_list_add_driver(list, &driver, NULL, sent, error);
}

static bool has_place_for(const struct stream_decoder *decoder, enum wm_kind kind)
{
	return !kind_is(kind, KIND_PICTURES) ||
	       !header_algorithms_lack_pictures(decoder->algorithms);
}

int stream_decoder_resolve(struct stream_decoder *decoder, struct configuration *configuration,
			   struct error *error)
{
	AUTO_STAGE_LIST struct stage_list *made = NULL;
	int r = stage_list_new(ROLE_DECODER, configuration->files, &made, error);

	for_each_kind (kind, KIND_DECODES)
		if (r >= 0 && has_place_for(decoder, kind))
			r = add_stage(decoder, made, kind, configuration->settings.specs[kind],
				      error);
	if (r < 0)
		stage_list_free(&made);
	stage_list_replace(&configuration->coder, &made);
	return r < 0 ? r : 0;
}

int stream_decoder_follow(struct stream_decoder *decoder, struct configuration *configuration,
			  struct error *error)
{
	const struct header_algorithm *sent = decoder->arrival.header.algorithms;

	if (configuration->coder && header_same_algorithms(decoder->algorithms, sent))
		return 0;
	memcpy(decoder->algorithms, sent, sizeof(decoder->algorithms));
	return stream_decoder_resolve(decoder, configuration, error) ?: 1;
}

void stream_decoder_task(const struct stream_decoder *decoder, const struct settings *settings,
			 struct decode_task *task)
{
	const struct arrival *arrival = &decoder->arrival;

	*task = (struct decode_task){ .size = arrival->size,
				      .header = arrival->packed,
				      .forget = arrival->prefix.last };
	memcpy(task->dropped, settings->dropped, sizeof(task->dropped));
}

int stream_decoder_run(const struct stream_decoder *decoder, struct worker *worker,
		       struct stage_list *coder, struct decode_task *task,
		       const struct decode_buffers *buffers, struct error *error)
{
	const struct arrival *arrival = &decoder->arrival;
	const uint64_t unit_bytes = content_size(&arrival->content, arrival->prefix.pictures);
	const uint64_t kept =
		task->forget ? 0 : HISTORY_COPIES * (uint64_t)MAX(decoder->histories, 1);
	const uint64_t model = stage_list_find(coder, WM_KIND_MRF, NULL)
				       ? (MODEL_COPIES + kept) * arrival->content.unit_size
				       : 0;
	const struct worker_request request = {
		.type = "decode",
		.lists = { coder, buffers->channel },
		.tasks = task,
		.task_size = sizeof(*task),
		.count = 1,
		.buffers = { buffers->frames, buffers->units, buffers->sent },
	};
	int r = worker_expect(worker, unit_bytes,
			      LINK_COPIES * (uint64_t)arrival->header.bytes + model, error);

	if (r >= 0)
		r = shared_reserve(buffers->units, arrival_output_size(arrival), error);
	return r < 0 ? r : worker_run(worker, &request, error);
}

void decoding_announce(const struct configuration *configuration)
{
	json_t *pipeline = json_object();

	configuration_announce_modules(configuration);
	stage_list_describe(configuration->coder, "channel", pipeline);
	stage_list_describe(configuration->channel, "channel", pipeline);
	job_set_property("Pipeline", pipeline);
}
