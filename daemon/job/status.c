/* Keeps the supervisor informed. */
#include "job/status.h"

#include <math.h>

#include "base/protocol.h"
#include "base/timing.h"

void job_tell(const char *type, json_t *body)
{
	message_send(JOB_CONTROL_FD, type, body, NULL, 0);
}

static json_t *describe(const struct job_status *status)
{
	json_t *properties =
		json_pack("{ss ss}", "State", status->state, "Reception", status->reception ?: "");

	report_real(properties, "Progress", status->progress);
	report_count(properties, "Frames", status->frames);
	report_count(properties, "FramesRepeated", status->frames_repeated);
	report_count(properties, "FramesDropped", status->frames_dropped);
	report_real(properties, "Bitrate", status->bitrate);
	report_real(properties, "Loss", status->loss);
	report_real(properties, "BitErrorRate", status->ber);
	report_real(properties, "Concealed", status->concealed);
	report_real(properties, "Latency", status->latency);
	return properties;
}

double status_publish(struct published_status *published, const struct job_status *status,
		      double time)
{
	AUTO_JSON json_t *before = NULL, *after = NULL;

	if (status->state == published->status.state &&
	    status->reception == published->status.reception &&
	    time < published->time + STATUS_SECONDS)
		return published->time + STATUS_SECONDS;
	before = describe(&published->status);
	after = describe(status);
	*published = (struct published_status){ *status, time };
	if (!json_equal(before, after))
		job_tell("status", json_pack("{sO}", "properties", after));
	return time + STATUS_SECONDS;
}

void job_set_property(const char *name, json_t *value)
{
	job_tell("status", json_pack("{s{so}}", "properties", name, value));
}

__attribute__((format(printf, 2, 0))) static void notify(const char *level, const char *format,
							 va_list arguments)
{
	struct error line;

	error_vformat(&line, 0, format, arguments);
	job_tell("notice", json_pack("{ss ss}", "level", level, "message", line.message));
}

void job_warn(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	notify("warning", format, arguments);
	va_end(arguments);
}

void job_inform(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	notify("info", format, arguments);
	va_end(arguments);
}

void report_count(json_t *report, const char *key, uint64_t value)
{
	json_object_set_new(report, key, json_integer((json_int_t)value));
}

void report_real(json_t *report, const char *key, double value)
{
	if (isfinite(value))
		json_object_set_new(report, key, json_real(value));
}
