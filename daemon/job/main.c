/* wavemend-job: a job's trusted half. It owns the descriptors and never runs plugin code. */
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/text.h"
#include "job/kinds/kinds.h"
#include "job/worker/origin.h"
#include "link/transport/transport.h"

#define EXIT_USAGE 2

/* Larger blocks go back to the system when freed. Left alone, malloc() learns to keep them. */
#define MAX_HEAP_BLOCK (256 << 10)

/* Of a heap, which a payload's units fill and empty with each group. Touching it afresh is slow. */
#define MAX_HEAP_SPARE (1 << 20)

enum presence {
	NEVER,
	OPTIONAL,
	ALWAYS
};

static const struct job_type {
	const char *name;
	int (*run)(struct job *job, json_t **report, struct error *error);
	enum job_kind kind;
	uint32_t max_inputs;
	enum presence output;
	enum presence picture;
} kinds[] = {
	{ "encode", encode_run, JOB_ENCODE, LINK_MAX_SOURCES, ALWAYS, NEVER },
	{ "channel", channel_run, JOB_CHANNEL, 1, ALWAYS, NEVER },
	{ "decode", decode_run, JOB_DECODE, 1, ALWAYS, NEVER },
	{ "info", info_run, JOB_INFO, 1, NEVER, NEVER },
	{ "simulate", simulate_run, JOB_SIMULATE, LINK_MAX_SOURCES, OPTIONAL, OPTIONAL },
	{ "exit-chart", exit_chart_run, JOB_EXIT_CHART, 1, NEVER, NEVER },
	{ "check", check_run, JOB_CHECK, 1, NEVER, NEVER },
	{ "send", send_run, JOB_SEND, LINK_MAX_SOURCES, ALWAYS, NEVER },
	{ "receive", receive_run, JOB_RECEIVE, 1, ALWAYS, NEVER },
};

static const struct job_type *find_kind(const char *name, struct error *error)
{
	char valid[128] = "";

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		if (!strcmp(kinds[i].name, name))
			return &kinds[i];
		text_append_item(valid, sizeof(valid), kinds[i].name);
	}
	error_format(error, ERROR_OPTION, "there is no kind of job '%s'; there are %s", name,
		     valid);
	return NULL;
}

static struct job_file *place_for(struct job *job, const struct job_type *kind, const char *role)
{
	if (!strcmp(role, "input") && job->input_count < kind->max_inputs)
		return &job->inputs[job->input_count++];
	if (!strcmp(role, "output") && kind->output != NEVER && job->output.fd < 0)
		return &job->output;
	if (!strcmp(role, "picture") && kind->picture != NEVER && job->picture.fd < 0)
		return &job->picture;
	return NULL;
}

/* Only a live job has the clock that a socket needs. */
static int check_socket(const struct job_type *kind, const struct job_file *file, bool is_input,
			struct error *error)
{
	const bool is_link = kind->kind == (is_input ? JOB_RECEIVE : JOB_SEND);

	if (!transport_of(file->fd, file->name).ops->has_datagrams)
		return 0;
	if (!(kind->kind & JOBS_LIVE))
		return fail(error, ERROR_OPTION,
			    "%s: %s works on files and pipes; for datagrams, use send and receive",
			    file->name, kind->name);
	if (is_link && url_is_rtp(file->name))
		return fail(error, ERROR_OPTION,
			    "%s: link frames do not go in RTP; a link is " URL_SCHEME "HOST:PORT",
			    file->name);
	return 0;
}

static int take_files(struct job *job, const struct job_type *kind, const struct message *start,
		      struct error *error)
{
	job->output.fd = job->picture.fd = -1;
	for (size_t i = 0; i < start->fd_count; i++) {
		const json_t *entry = json_array_get(json_object_get(start->body, "files"), i);
		const char *role = json_get_string(entry, "role");
		const bool is_input = !strcmp(role, "input");
		struct job_file *file = place_for(job, kind, role);

		if (is_input && !file && job->input_count == LINK_MAX_SOURCES)
			return fail(error, ERROR_LIMIT, "a stream can have at most %d sources",
				    LINK_MAX_SOURCES);
		if (!file)
			return fail(error, ERROR_OPTION, "%s takes no%s file as '%s'", kind->name,
				    is_input ? " further" : "", role);
		*file = (struct job_file){ start->fds[i], json_get_string(entry, "name") };
		if ((fcntl(file->fd, F_GETFL) & O_ACCMODE) == (is_input ? O_WRONLY : O_RDONLY))
			return fail(error, ERROR_OPTION, "%s: it is not open for %s", file->name,
				    is_input ? "reading" : "writing");
		if (check_socket(kind, file, is_input, error) < 0)
			return error->code;
	}
	if (!job->input_count || (kind->output == ALWAYS && job->output.fd < 0))
		return fail(error, ERROR_OPTION, "%s needs an %s", kind->name,
			    job->input_count ? "output" : "input");
	return 0;
}

static void trace_error(const struct job *job, struct error *error)
{
	AUTO_CONFIGURATION struct configuration first;

	configuration_from_job(&first, job);
	origin_trace(job, job->start, &first, error);
}

static int run(struct job *job, const struct message *start, json_t **report, struct error *error)
{
	const struct job_type *kind = find_kind(json_get_string(start->body, "kind"), error);
	int r;

	if (!kind)
		return ERROR_OPTION;
	job->kind = kind->kind;
	job->kind_name = kind->name;
	job->start = start->body;
	control_init(&job->control, kind->name, job->kind & JOBS_LIVE);
	r = take_files(job, kind, start, error);
	if (r >= 0)
		r = settings_init(&job->settings, job->kind, kind->name, start->body, error);
	if (r >= 0)
		r = control_listen(&job->control, error);
	if (r < 0)
		return r;
	r = kind->run(job, report, error);
	if (r < 0)
		trace_error(job, error);
	return r;
}

int main(void)
{
	/* Threads that are blocked on a client's pipe use these to the last. */
	static struct message start;
	static struct job job;
	json_t *report = NULL;
	struct error error;

	if (message_receive(JOB_CONTROL_FD, &start) <= 0) {
		fputs("wavemend-job is started by wavemendd, not by hand\n", stderr);
		return EXIT_USAGE;
	}
	spawn_follow_parent();
	mallopt(M_MMAP_THRESHOLD, MAX_HEAP_BLOCK);
	mallopt(M_TRIM_THRESHOLD, MAX_HEAP_SPARE);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	if (run(&job, &start, &report, &error) < 0)
		job_finish(json_from_error(&error));
	job_finish(json_pack("{so}", "report", report));
}
