/* Runs a job's requests through the pipeline. Only a source model's memory of the last picture
 * outlasts a request and cannot be had again, so a worker can be replaced at any moment. */
#include "worker/serve.h"

#include <malloc.h>
#include <string.h>
#include <sys/resource.h>

#include "pipeline/analysis/calibrate.h"
#include "pipeline/analysis/chart.h"
#include "pipeline/decoder.h"
#include "pipeline/host/cpu.h"
#include "pipeline/payload/calls.h"
#include "pipeline/payload/payload.h"
#include "pipeline/video/video.h"
#include "worker/examine.h"
#include "worker/instance-set.h"
#include "worker/module.h"
#include "worker/sandbox.h"
#include "worker/views.h"

struct server {
	struct runtime runtime;
	struct library library;
	struct instance_set sets[ROLE_COUNT];
	struct decoder *decoder;
	struct decoder *payload_decoder; /* for a stream without pictures */
	struct views views;
};

struct request {
	struct message message;
	struct view views[VIEW_COUNT];
	json_t *reply;
};

static void forward_log(uint32_t level, const char *message)
{
	if (level <= WM_LOG_INFO)
		message_send(WORKER_SOCKET_FD, "log",
			     json_pack("{si ss}", "level", (int)level, "message", message), NULL,
			     0);
}

static int serve_load(struct server *server, struct request *request, struct error *error)
{
	struct library *library = &server->library;
	const json_t *body = request->message.body;
	const uint32_t tag = json_get_integer(body, "tag");
	int r;

	if (request->message.fd_count != 1 || library->count == LIBRARY_MAX_MODULES)
		return fail(error, ERROR_LIMIT, "the worker cannot take another module");
	runtime_show(&server->runtime, tag);
	r = module_load(TAKE(request->message.fds[0], -1), &library->entries[library->count].module,
			error);
	runtime_show(&server->runtime, 0);
	if (r < 0)
		return error->code = ERROR_PLUGIN;
	library->entries[library->count++].generation = json_get_integer(body, "generation");
	return 0;
}

static int serve_configure(struct server *server, struct request *request, struct error *error)
{
	const enum role role = json_get_integer(request->message.body, "role") % ROLE_COUNT;

	return instance_set_configure(&server->sets[role], role, &server->runtime, &server->library,
				      request->message.body, request->reply, error);
}

static int serve_survey(struct server *server, struct request *request, struct error *error)
{
	return examine_survey(&server->library, request->reply, error);
}

static int serve_audit(struct server *server, struct request *request, struct error *error)
{
	return examine_rule(&server->library, &server->runtime, request->message.body,
			    request->reply, error);
}

static int serve_calibrate(struct server *server, struct request *request, struct error *error)
{
	struct instance_set *set = &server->sets[ROLE_ENCODER];
	struct protection *protection = &set->pipeline.protection;
	const int r = calibrate(protection, &set->chain, error);
	json_t *measured = json_array();

	for (uint32_t code = 0; code < protection->code_count; code++)
		json_array_append_new(measured, json_real(protection->measured[code]));
	json_object_set_new(request->reply, "measured", measured);
	return r;
}

static int serve_check(struct server *server, struct request *request, struct error *error)
{
	return encoder_check(server->sets[ROLE_ENCODER].encoder, request->views[TASKS].data, error);
}

static int serve_encode(struct server *server, struct request *request, struct error *error)
{
	return encoder_encode(server->sets[ROLE_ENCODER].encoder, request->views[TASKS].data,
			      json_get_integer(request->message.body, "count"),
			      request->views[INPUT].data, request->views[SENT].data,
			      request->views[OUTPUT].data, error);
}

static int serve_damage(struct server *server, struct request *request, struct error *error)
{
	struct channel_task *task = request->views[TASKS].data;
	const double *rates = task->is_mixed
				      ? (const double *)request->views[SENT].data + task->first_rate
				      : NULL;

	return chain_damage(&server->sets[ROLE_CHANNEL].chain, task,
			    (const uint8_t *)request->views[INPUT].data + task->offset, rates,
			    request->views[OUTPUT].data, request->views[OUTPUT].size, error);
}

static int serve_decode(struct server *server, struct request *request, struct error *error)
{
	struct decode_task *task = request->views[TASKS].data;
	const struct decoding decoding = {
		.pipeline = &server->sets[ROLE_DECODER].pipeline,
		.frames = (const uint8_t *)request->views[INPUT].data + task->offset,
		.units = request->views[OUTPUT].data,
		.capacity = request->views[OUTPUT].size,
		.chain = &server->sets[ROLE_CHANNEL].chain,
		.sent = task->arq ? (const uint8_t *)request->views[SENT].data + task->resend.offset
				  : NULL,
	};

	return decoder_decode(pipeline_lacks_pictures(decoding.pipeline) ? server->payload_decoder
									 : server->decoder,
			      &decoding, task, error);
}

static int serve_payload(const struct instance_set *set, __typeof__(payload_cut) *call,
			 struct request *request, struct error *error)
{
	struct instance *payload = set->pipeline.stages[WM_KIND_PAYLOAD];
	const struct payload_buffers buffers = { request->views[INPUT].data,
						 request->views[SENT].data,
						 request->views[OUTPUT].data,
						 request->views[OUTPUT].size };

	if (!payload)
		return fail(error, ERROR_FAILED, "the worker has no payload stage");
	return call(payload, request->views[TASKS].data, &buffers, error);
}

static int serve_cut(struct server *server, struct request *request, struct error *error)
{
	return serve_payload(&server->sets[ROLE_PARAMETERS], payload_cut, request, error);
}

static int serve_pack(struct server *server, struct request *request, struct error *error)
{
	return serve_payload(&server->sets[ROLE_ENCODER], payload_pack, request, error);
}

static int serve_unpack(struct server *server, struct request *request, struct error *error)
{
	return serve_payload(&server->sets[ROLE_DECODER], payload_unpack, request, error);
}

static int serve_chart(struct server *server, struct request *request, struct error *error)
{
	struct chart_task *task = request->views[TASKS].data;
	const struct decoding decoding = {
		.pipeline = &server->sets[ROLE_DECODER].pipeline,
		.frames = (const uint8_t *)request->views[INPUT].data + task->decode.offset,
		.units = request->views[OUTPUT].data,
		.capacity = request->views[OUTPUT].size,
	};

	return chart_measure(server->decoder, &decoding,
			     (const uint8_t *)request->views[SENT].data + task->source_offset, task,
			     error);
}

static const struct service {
	const char *type;
	int (*run)(struct server *server, struct request *request, struct error *error);
	enum role needs; /* ROLE_COUNT for none */
	size_t views;
} services[] = {
	{ "load", serve_load, ROLE_COUNT, 0 },
	{ "configure", serve_configure, ROLE_COUNT, 0 },
	{ "survey", serve_survey, ROLE_COUNT, 0 },
	{ "audit", serve_audit, ROLE_COUNT, 0 },
	{ "calibrate", serve_calibrate, ROLE_ENCODER, 0 },
	{ "check", serve_check, ROLE_ENCODER, 1 },
	{ "encode", serve_encode, ROLE_ENCODER, 3 },
	{ "damage", serve_damage, ROLE_CHANNEL, 3 },
	{ "decode", serve_decode, ROLE_DECODER, 3 },
	{ "chart", serve_chart, ROLE_DECODER, 4 },
	{ "cut", serve_cut, ROLE_PARAMETERS, 4 },
	{ "pack", serve_pack, ROLE_ENCODER, 4 },
	{ "unpack", serve_unpack, ROLE_DECODER, 4 },
};

static int dispatch(struct server *server, struct request *request, struct error *error)
{
	const struct message *message = &request->message;
	const struct service *service = services;
	int r;

	while (strcmp(service->type, message->type) != 0)
		if (++service == services + ARRAY_SIZE(services))
			return fail(error, ERROR_FAILED, "the worker knows no '%s'", message->type);
	if (message->fd_count < service->views || message->fd_count > VIEW_COUNT ||
	    (service->needs != ROLE_COUNT && !server->sets[service->needs].ready))
		return fail(error, ERROR_FAILED, "the worker is not ready to %s", message->type);
	r = views_map(&server->views, message->fds, service->views ? message->fd_count : 0,
		      request->views, error);
	return r < 0 ? r : service->run(server, request, error);
}

static int start(struct server *server, bool sandbox, uint32_t threads, struct error *error)
{
	AUTO_CLOSE int shared = WORKER_SHARED_FD;
	struct runtime *runtime = &server->runtime;
	struct view view;
	int r = view_map(shared, true, &view, error);

	if (r < 0)
		return r;
	/* An arena for each thread would spend the memory limit on addresses alone. */
	mallopt(M_ARENA_MAX, 1);
	*runtime = (struct runtime){ .threads = threads,
				     .whereabouts = view.data,
				     .log = forward_log };
	r = cpu_detect(getenv("WAVEMEND_CPU"), &runtime->cpu, error);
	if (r >= 0 && sandbox) {
		setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
		r = sandbox_enter(error);
	}
	if (r >= 0 && (!(runtime->pool = pool_new(threads)) ||
		       !(server->decoder = decoder_new(&video_decoder)) ||
		       !(server->payload_decoder = decoder_new(&payload_decoder))))
		return fail(error, -ENOMEM, "cannot start %u threads", threads);
	return r;
}

int serve_run(bool sandbox, uint32_t threads)
{
	static struct server server;
	struct error error;
	const int started = start(&server, sandbox, threads, &error);

	for (;;) {
		struct request request = { 0 };
		int r = message_receive(WORKER_SOCKET_FD, &request.message);

		if (r <= 0)
			return r;
		request.reply = json_object();
		if (started < 0 || dispatch(&server, &request, &error) < 0) {
			json_decref(request.reply);
			request.reply = json_from_error(&error);
		}
		message_release(&request.message);
		r = message_send(WORKER_SOCKET_FD, "done", request.reply, NULL, 0);
		if (r < 0)
			return r;
	}
}
