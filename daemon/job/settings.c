/* The table of a job's options, and how a profile and the user's words combine. */
#include "job/settings.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/text.h"
#include "link/frame.h"
#include "media/video.h"

#define ANY_JOB	       (~0u)
#define JOBS_CODING    (JOBS_ENCODING | JOBS_DECODING)
#define FIELD(member)  offsetof(struct settings, member), sizeof(((struct settings *)0)->member)
#define MAX_RUNS       100000
#define MAX_WINDOW     1024
#define DEFAULT_WINDOW 8

const char *const joint_names[5] = { "none", "sources", "time", "both", NULL };
static const char *const container_names[] = { "same", "y4m", "pgm", "raw", NULL };

struct option {
	const char *key;
	int (*parse)(const struct option *option, const char *text, struct settings *settings,
		     struct error *error);
	size_t offset;
	size_t size;
	uint32_t jobs;
	bool swappable;
	double min;
	double max;
	const char *const *choices;
};

static void *field_of(const struct option *option, struct settings *settings)
{
	return (char *)settings + option->offset;
}

static int parse_text(const struct option *option, const char *text, struct settings *settings,
		      struct error *error)
{
	if (!text[0])
		return fail(error, ERROR_OPTION, "%s is empty", option->key);
	if (snprintf(field_of(option, settings), option->size, "%s", text) >= (int)option->size)
		return fail(error, ERROR_OPTION, "%s is too long", option->key);
	return 0;
}

/* Naming the algorithm that is already there changes only the parameters that are given. */
static int parse_stage(const struct option *option, const char *text, struct settings *settings,
		       struct error *error)
{
	const char *before = field_of(option, settings);
	const size_t length = spec_name_length(text);
	char merged[2 * SPEC_MAX];

	if (!spec_params(before)[0] || spec_name_length(before) != length ||
	    strncmp(before, text, length) != 0)
		return parse_text(option, text, settings, error);
	snprintf(merged, sizeof(merged), "%s%s%s", before, spec_params(text)[0] ? "," : "",
		 spec_params(text));
	return parse_text(option, merged, settings, error);
}

static int parse_integer(const struct option *option, const char *text, struct settings *settings,
			 struct error *error)
{
	int64_t value;

	if (!text_to_integer(text, &value))
		return fail(error, ERROR_OPTION, "%s=%s is not a whole number", option->key, text);
	if ((double)value < option->min || (double)value > option->max)
		return fail(error, ERROR_OPTION,
			    "%s=%s is out of range; use a whole number from %.0f to %.0f",
			    option->key, text, option->min, option->max);
	if (option->size == sizeof(uint64_t))
		*(uint64_t *)field_of(option, settings) = value;
	else
		*(uint32_t *)field_of(option, settings) = value;
	return 0;
}

static int parse_real(const struct option *option, const char *text, struct settings *settings,
		      struct error *error)
{
	double *value = field_of(option, settings);

	if (!text_to_real(text, value) && !text_to_quantity(text, value))
		return fail(error, ERROR_OPTION, "%s=%s is not a number such as 0.5 or 2M",
			    option->key, text);
	if (*value < option->min || *value > option->max)
		return fail(error, ERROR_OPTION,
			    "%s=%s is out of range; use a number from %g to %g", option->key, text,
			    option->min, option->max);
	return 0;
}

static int parse_budget(const struct option *option, const char *text, struct settings *settings,
			struct error *error)
{
	settings->bpp = settings->bitrate = 0;
	if (strcasecmp(text, "unlimited") != 0)
		return parse_real(option, text, settings, error);
	settings->bpp = INFINITY;
	return 0;
}

static int parse_flag(const struct option *option, const char *text, struct settings *settings,
		      struct error *error)
{
	if (!text_to_bool(text, field_of(option, settings)))
		return fail(error, ERROR_OPTION, "%s=%s is not yes or no", option->key, text);
	return 0;
}

static int parse_choice(const struct option *option, const char *text, struct settings *settings,
			struct error *error)
{
	char valid[128] = "";

	for (uint32_t i = 0; option->choices[i]; i++) {
		if (!strcasecmp(text, option->choices[i])) {
			*(uint32_t *)field_of(option, settings) = i;
			return 0;
		}
		text_append_item(valid, sizeof(valid), option->choices[i]);
	}
	return fail(error, ERROR_OPTION, "%s=%s is not one of %s", option->key, text, valid);
}

static int parse_dropped(const struct option *option, const char *text, struct settings *settings,
			 struct error *error)
{
	for (char *end = NULL; !end || *end; text = end + 1) {
		const unsigned long index = strtoul(text, &end, 10) - 1;

		if (index >= WM_MAX_SUBSTREAMS || (*end && *end != ','))
			return fail(error, ERROR_OPTION, "%s takes numbers from 1 to %d, not '%s'",
				    option->key, WM_MAX_SUBSTREAMS, text);
		settings->dropped[index / 8] |= 1 << index % 8;
	}
	return 0;
}

#define STAGE(name, kind, jobs)                                               \
	{                                                                     \
		name, parse_stage, FIELD(specs[kind]), jobs, true, 0, 0, NULL \
	}
#define TEXT(key, member, jobs, swappable)                                  \
	{                                                                   \
		key, parse_text, FIELD(member), jobs, swappable, 0, 0, NULL \
	}
#define NUMBER(key, parse, member, jobs, swappable, min, max)              \
	{                                                                  \
		key, parse, FIELD(member), jobs, swappable, min, max, NULL \
	}
#define CHOICE(key, member, jobs, swappable, names)                            \
	{                                                                      \
		key, parse_choice, FIELD(member), jobs, swappable, 0, 0, names \
	}
#define FLAG(key, member, jobs)                                         \
	{                                                               \
		key, parse_flag, FIELD(member), jobs, false, 0, 0, NULL \
	}

static const struct option options[] = {
	STAGE("transform", WM_KIND_TRANSFORM, JOBS_CODING),
	STAGE("partitioner", WM_KIND_PARTITIONER, JOBS_CODING),
	STAGE("entropy", WM_KIND_ENTROPY, JOBS_CODING),
	STAGE("allocator", WM_KIND_ALLOCATOR, JOBS_ENCODING),
	STAGE("erasure", WM_KIND_ERASURE, JOBS_CODING),
	STAGE("fec", WM_KIND_FEC, JOBS_CODING),
	STAGE("conceal", WM_KIND_CONCEAL, JOBS_CODING),
	STAGE("mrf", WM_KIND_MRF, JOBS_CODING),
	TEXT("channel", specs[WM_KIND_CHANNEL], JOB_CHANNEL | JOBS_MEASURING | JOBS_LIVE, true),
	TEXT("design", design, JOBS_ENCODING, true),
	TEXT("noisy-fec", noisy_fec, JOBS_ENCODING, true),
	NUMBER("bpp", parse_budget, bpp, JOBS_ENCODING, true, 1e-6, 1e6),
	NUMBER("bitrate", parse_budget, bitrate, JOBS_ENCODING, true, 1, 1e12),
	NUMBER("gof", parse_integer, gof, JOBS_ENCODING, true, 1, WM_MAX_FRAMES),
	NUMBER("frame-size", parse_integer, frame_size, JOBS_ENCODING, true, FRAME_MIN_SIZE,
	       FRAME_MAX_SIZE),
	CHOICE("joint", joint, JOBS_ENCODING, true, joint_names),
	NUMBER("window", parse_integer, window, JOBS_ENCODING, true, 1, MAX_WINDOW),
	NUMBER("source", parse_integer, source, JOBS_DECODING | JOB_SIMULATE, true, 1,
	       LINK_MAX_SOURCES),
	NUMBER("seed", parse_integer, seed, ANY_JOB, false, 0, 0x1p53),
	NUMBER("threads", parse_integer, threads, ANY_JOB, false, 1, MAX_THREADS),
	NUMBER("runs", parse_integer, runs, JOB_SIMULATE, false, 1, MAX_RUNS),
	NUMBER("timeout", parse_real, timeout, JOB_RECEIVE, false, 0, 1e9),
	NUMBER("hang-timeout", parse_real, hang_timeout, ANY_JOB, false, 0, 1e9),
	NUMBER("drop-substream", parse_dropped, dropped, JOBS_DECODING | JOB_SIMULATE, false, 0, 0),
	CHOICE("container", container, JOBS_DECODING | JOB_SIMULATE, false, container_names),
	FLAG("arq", arq, JOB_SIMULATE),
	FLAG("loop", loop, JOB_SEND),
	TEXT("size", size, JOBS_ENCODING, false),
	TEXT("format", format, JOBS_ENCODING, false),
	TEXT("fps", fps, JOBS_ENCODING, false),
};

/* Lists, on failure, the options of these jobs. */
static const struct option *find_option(const char *key, uint32_t jobs, bool swapping,
					struct error *error)
{
	char valid[512] = "profile";

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		if (!strcmp(options[i].key, key))
			return &options[i];
		if ((options[i].jobs & jobs) && (options[i].swappable || !swapping))
			text_append_item(valid, sizeof(valid), options[i].key);
	}
	error_format(error, ERROR_OPTION, "there is no option '%s'; there are %s", key, valid);
	return NULL;
}

/* A decoder takes its pipeline from the stream. Only a profile that the user named has a say, and
 * only in how to recover. */
static bool profile_applies(const struct option *option, enum job_kind kind, bool named)
{
	if (kind & JOBS_DECODING)
		return named && (!strcmp(option->key, "conceal") || !strcmp(option->key, "mrf"));
	return option->jobs & kind;
}

static int apply_profile(struct settings *settings, enum job_kind kind, const json_t *message,
			 struct error *error)
{
	const bool named = json_object_get(json_object_get(message, "options"), "profile");
	const char *key;
	json_t *value;

	json_object_foreach (json_object_get(message, "profile"), key, value) {
		const struct option *option = find_option(key, ANY_JOB, false, error);

		if (!option ||
		    (profile_applies(option, kind, named) &&
		     option->parse(option, json_string_value(value) ?: "", settings, error) < 0))
			return error_prefix(
				error, "%s",
				json_get_string(json_object_get(message, "origins"), key));
	}
	return 0;
}

static int apply_options(struct settings *settings, enum job_kind kind, const char *kind_name,
			 json_t *given, bool swapping, struct error *error)
{
	const char *key;
	json_t *value;

	if (json_object_get(given, "bpp") && json_object_get(given, "bitrate"))
		return fail(error, ERROR_OPTION, "give bpp or bitrate, not both");
	if (json_object_get(given, "fec"))
		settings->noisy_fec[0] = '\0';
	json_object_foreach (given, key, value) {
		const struct option *option;

		if (!strcmp(key, "profile"))
			continue;
		option = find_option(key, kind, swapping, error);
		if (!option)
			return ERROR_OPTION;
		if (!(option->jobs & kind))
			return fail(error, ERROR_OPTION, "%s does not apply to %s%s", key,
				    kind_name,
				    kind == JOB_ENCODE && !strcmp(key, "channel")
					    ? "; --design names the channel to protect for"
					    : "");
		if (swapping && !option->swappable)
			return fail(error, ERROR_OPTION, "%s cannot change while a job runs", key);
		if (option->parse(option, json_string_value(value) ?: "", settings, error) < 0)
			return ERROR_OPTION;
	}
	return 0;
}

static uint32_t usable_processors(void)
{
	cpu_set_t set;

	return sched_getaffinity(0, sizeof(set), &set) < 0 ? 1 : MIN(CPU_COUNT(&set), 16);
}

int settings_init(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *start, struct error *error)
{
	json_t *given = json_object_get(start, "options");
	int r;

	*settings = (struct settings){ .bpp = 1,
				       .gof = 16,
				       .frame_size = FRAME_DEFAULT_SIZE,
				       .window = DEFAULT_WINDOW,
				       .source = 1,
				       .container = CONTAINER_Y4M,
				       .threads = usable_processors(),
				       .runs = 1,
				       .seed = 1 };
	r = apply_profile(settings, kind, start, error);
	if (r >= 0)
		r = apply_options(settings, kind, kind_name, given, false, error);
	if (kind & JOBS_MEASURING && !json_object_get(given, "design") &&
	    settings->specs[WM_KIND_CHANNEL][0])
		memcpy(settings->design, settings->specs[WM_KIND_CHANNEL], SPEC_MAX);
	return r;
}

int settings_swap(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *swap, struct error *error)
{
	const struct settings before = *settings;
	int r = 0;

	if (json_object_get(swap, "profile")) {
		for (int stage = 0; stage < KIND_COUNT; stage++)
			if (stage != WM_KIND_CHANNEL)
				settings->specs[stage][0] = '\0';
		settings->design[0] = settings->noisy_fec[0] = '\0';
		settings->joint = 0;
		r = apply_profile(settings, kind, swap, error);
		/* The link's capacity stays, unless either profile cannot keep to one. */
		if (isfinite(settings->bpp) && isfinite(before.bpp)) {
			settings->bpp = before.bpp;
			settings->bitrate = before.bitrate;
		}
	}
	return r < 0 ? r
		     : apply_options(settings, kind, kind_name, json_object_get(swap, "options"),
				     true, error);
}
