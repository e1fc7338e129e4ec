/* Starts wavemend-av, talks to it with a time limit, and explains its death. */
#include "job/av/av-process.h"

#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "base/text.h"

#define DEFAULT_PATIENCE 30 /* seconds of silence; it never waits for anyone but the job */
#define PATIENCE_STEP	 0.1
#define MAX_WARNINGS	 40
#define MAX_MEMORY	 ((int64_t)3 << 30)
#define BASE_MEMORY	 (32u << 20)
#define SOCKET_BUFFER	 (1 << 20)
#define EXIT_NO_LIBRARY	 127 /* from the dynamic loader */

static void find_program(const struct job *job, char path[PATH_MAX])
{
	const char *worker = json_get_string(job->start, "worker"), *slash = strrchr(worker, '/');

	snprintf(path, PATH_MAX, "%.*s" AV_PROGRAM, slash ? (int)(slash + 1 - worker) : 0, worker);
}

bool av_process_is_installed(const struct job *job)
{
	char path[PATH_MAX];

	find_program(job, path);
	return !access(path, X_OK);
}

int av_process_start(struct av_process *process, const struct job *job, const char *name,
		     struct error *error)
{
	const bool sandbox = json_is_true(json_object_get(job->start, "sandbox"));
	const int64_t allowed = json_get_integer(job->start, "memory");
	char path[PATH_MAX], memory[32];
	const char *const argv[] = { path, "--memory", memory, sandbox ? NULL : "--no-sandbox",
				     NULL };
	int ends[2];
	pid_t pid;

	*process =
		(struct av_process){ .name = name,
				     .socket = -1,
				     .patience = job->settings.hang_timeout ?: DEFAULT_PATIENCE };
	find_program(job, path);
	snprintf(memory, sizeof(memory), "%lld", (long long)MIN(allowed, MAX_MEMORY));
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return fail(error, ERROR_FAILED, "cannot start %s: %m", path);
	for (int i = 0; i < 2; i++)
		setsockopt(ends[i], SOL_SOCKET, SO_SNDBUF, &(int){ SOCKET_BUFFER }, sizeof(int));
	pid = spawn_bare(argv, &ends[1], 1);
	close(ends[1]);
	if (pid < 0) {
		close(ends[0]);
		return fail(error, ERROR_FAILED, "cannot start %s: %s", path, strerror(-pid));
	}
	process->pid = pid;
	process->socket = ends[0];
	return 0;
}

static int reap(struct av_process *process)
{
	struct error ignored;
	int status = 0;

	if (process->pid) {
		kill(process->pid, SIGKILL);
		TEMP_FAILURE_RETRY(waitpid(process->pid, &status, 0));
		process->pid = 0;
	}
	close_fd(&process->socket);
	claim_set(&process->claim, 0, &ignored);
	return status;
}

void av_process_end(struct av_process *process)
{
	reap(process);
}

int av_process_claim(struct av_process *process, uint32_t pictures, size_t size,
		     struct error *error)
{
	return claim_set(&process->claim, BASE_MEMORY + (uint64_t)pictures * size, error);
}

/* With no `reason`, it has died by itself. */
static int explain(struct av_process *process, const char *reason, struct error *error)
{
	const int status = reap(process);
	char death[128];

	spawn_describe_status(status, death, sizeof(death));
	if (!reason && WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NO_LIBRARY)
		reason = "cannot start; install FFmpeg's libavformat and libswscale";
	return fail(error, ERROR_FAILED, "%s: " AV_PROGRAM " %s", process->name, reason ?: death);
}

int av_process_reject(struct av_process *process, struct error *error)
{
	return explain(process, "gave an answer that makes no sense", error);
}

/* Counts in steps, so that a job that was suspended does not take that for a hang. */
static int await(struct av_process *process, short events, struct error *error)
{
	struct pollfd wanted = { .fd = process->socket, .events = events };
	char reason[64];

	for (int64_t step = 0; (double)step * PATIENCE_STEP < process->patience; step++)
		if (poll(&wanted, 1, (int)(1e3 * PATIENCE_STEP)) > 0)
			return 0;
	snprintf(reason, sizeof(reason), "hung (no result after %.1f s)", process->patience);
	return explain(process, reason, error);
}

int av_process_read(struct av_process *process, void *data, size_t size, struct error *error)
{
	for (size_t done = 0; done < size;) {
		const ssize_t got =
			recv(process->socket, (uint8_t *)data + done, size - done, MSG_DONTWAIT);

		if (got > 0)
			done += got;
		else if (!got || (errno != EAGAIN && errno != EINTR))
			return explain(process, NULL, error);
		else if (await(process, POLLIN, error) < 0)
			return error->code;
	}
	return 0;
}

static int take_text(struct av_process *process, const struct av_record *record,
		     struct error *error)
{
	char text[AV_MAX_TEXT] = "";
	const int r = record->size < sizeof(text)
			      ? av_process_read(process, text, record->size, error)
			      : av_process_reject(process, error);

	if (r < 0)
		return r;
	text_make_plain(text);
	if (record->type == AV_ERROR) {
		process->found_no_media = record->flags & AV_NOT_MEDIA;
		reap(process);
		return fail(error, ERROR_INPUT, "%s: %s", process->name, text);
	}
	if (!process->is_quiet && process->warnings < MAX_WARNINGS) {
		process->warnings++;
		job_warn("%s: %s", process->name, text);
	}
	return 0;
}

int av_process_receive(struct av_process *process, struct av_record *record, struct error *error)
{
	for (int texts = 0; texts < AV_MAX_TEXTS; texts++) {
		int r = av_process_read(process, record, sizeof(*record), error);

		if (r < 0 || (record->type != AV_WARNING && record->type != AV_ERROR))
			return r;
		r = take_text(process, record, error);
		if (r < 0)
			return r;
	}
	return av_process_reject(process, error);
}

static int write_all(struct av_process *process, const void *data, size_t size, struct error *error)
{
	struct av_record last;

	for (size_t done = 0; done < size;) {
		const ssize_t put = send(process->socket, (const uint8_t *)data + done, size - done,
					 MSG_DONTWAIT | MSG_NOSIGNAL);

		if (put >= 0)
			done += put;
		else if (errno != EAGAIN && errno != EINTR) /* it may have said why it left */
			return av_process_receive(process, &last, error)
				       ?: explain(process, NULL, error);
		else if (await(process, POLLOUT, error) < 0)
			return error->code;
	}
	return 0;
}

int av_process_send(struct av_process *process, struct av_record record, const void *body,
		    struct error *error)
{
	const int r = write_all(process, &record, sizeof(record), error);

	return r < 0 ? r : write_all(process, body, record.size, error);
}

struct av_picture av_picture_of(const struct wm_format *format, const struct video_tags *packed)
{
	struct av_picture picture = { .format = *format };
	struct tags tags;

	tags_unpack(packed, &tags);
	picture.siting = tags.siting;
	picture.interlacing = tags.interlacing;
	picture.range = tags.container == CONTAINER_PGM ? RANGE_FULL : tags.range;
	if (tags.aspect == ASPECT_SQUARE || tags.aspect == ASPECT_OTHER) {
		picture.aspect_num = tags.aspect == ASPECT_SQUARE ? 1 : tags.aspect_num;
		picture.aspect_den = tags.aspect == ASPECT_SQUARE ? 1 : tags.aspect_den;
	}
	return picture;
}

bool av_picture_tags(const struct av_picture *picture, struct video_tags *packed)
{
	struct tags tags = { .container = CONTAINER_Y4M,
			     .siting = picture->siting,
			     .interlacing = picture->interlacing,
			     .range = picture->range,
			     .aspect_num = picture->aspect_num,
			     .aspect_den = picture->aspect_den };

	if (picture->siting > SITING_ABSENT || picture->interlacing > INTERLACING_ABSENT ||
	    picture->range > RANGE_FULL || MAX(tags.aspect_num, tags.aspect_den) > INT32_MAX)
		return false;
	if (tags.aspect_num && tags.aspect_den)
		tags.aspect = tags.aspect_num == tags.aspect_den ? ASPECT_SQUARE : ASPECT_OTHER;
	tags_pack(&tags, packed);
	return true;
}
