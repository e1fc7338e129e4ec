/* Combines a profile with the user's words, at a job's start and at a swap. */
#include "job/settings.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "job/option-parser.h"
#include "link/content.h"
#include "link/frame.h"

#define DEFAULT_WINDOW	 8
#define DEFAULT_OVERHEAD 0.25

static void list_options(uint32_t jobs, bool swapping, char *list, size_t size)
{
	for (size_t rank = 1; rank <= job_option_count; rank++) {
		for (size_t i = 0; i < job_option_count; i++) {
			const struct option_info *option = &job_options[i];

			if ((option->rank ?: job_option_count) == rank &&
			    option_has_parser(option) && (option->takers & jobs) &&
			    (option->swappable || !swapping))
				text_append_item(list, size, option->name);
		}
	}
}

/* Lists, on failure, the options of these jobs. */
static const struct option_info *find_option(const char *key, uint32_t jobs, bool swapping,
					     struct error *error)
{
	const struct option_info *option = job_option_find(key);
	char valid[512] = "profile";

	if (option && option_has_parser(option))
		return option;
	list_options(jobs, swapping, valid, sizeof(valid));
	error_format(error, ERROR_OPTION, "there is no option '%s'; there are %s", key, valid);
	return NULL;
}

/* A decoder takes its pipeline from the stream. Only a profile that the user named has a say, and
 * only in how to recover. */
static bool profile_applies(const struct option_info *option, enum job_kind kind, bool named)
{
	const int stage = kind_from_name(option->name);

	if (kind & JOBS_DECODING)
		return named && stage >= 0 && kind_is(stage, KIND_RECEIVERS_CHOICE);
	return option->takers & kind;
}

static int apply_profile(struct settings *settings, enum job_kind kind, const json_t *message,
			 bool for_payload, struct error *error)
{
	json_t *profile = json_object_get(message, for_payload ? "payload_profile" : "profile");
	const json_t *origins =
		json_object_get(message, for_payload ? "payload_origins" : "origins");
	const bool named = json_object_get(json_object_get(message, "options"), "profile");
	const char *key;
	json_t *value;

	json_object_foreach (profile, key, value) {
		const struct option_info *option = find_option(key, JOBS_ALL, false, error);

		if (!option || (profile_applies(option, kind, named) &&
				option_parse(option, value, settings, error) < 0))
			return error_prefix(error, "%s", json_get_string(origins, key));
	}
	return 0;
}

/* The first of these options that means nothing to a payload, or NULL. */
static const char *find_picture_option(const json_t *given)
{
	static const char *const others[] = { "bpp", "joint", "window", "size", "format", "fps" };

	for_each_kind (kind, KIND_PICTURES)
		if (json_object_get(given, kind_name(kind)))
			return kind_name(kind);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (json_object_get(given, others[i]))
			return others[i];
	return NULL;
}

static int settle_payload(struct settings *settings, const json_t *given, struct error *error)
{
	const char *misfit = find_picture_option(given);

	if (!settings_lack_pictures(settings))
		return settings->bpp > 0 || settings->bitrate > 0
			       ? 0
			       : fail(error, ERROR_OPTION,
				      "overhead is the budget of a payload; for pictures give bpp "
				      "or bitrate");
	if (misfit)
		return fail(error, ERROR_OPTION,
			    "%s is for pictures, and payload %.*s carries its input untouched",
			    misfit, (int)spec_name_length(settings->specs[WM_KIND_PAYLOAD]),
			    settings->specs[WM_KIND_PAYLOAD]);
	for_each_kind (kind, KIND_PICTURES)
		settings->specs[kind][0] = '\0';
	settings->joint = 0;
	return 0;
}

static int apply_options(struct settings *settings, enum job_kind kind, const char *kind_name,
			 json_t *given, bool swapping, struct error *error)
{
	const char *key;
	json_t *value;

	if (json_object_get(given, "bpp") && json_object_get(given, "bitrate"))
		return fail(error, ERROR_OPTION, "give bpp or bitrate, not both");
	if (json_object_get(given, "overhead") &&
	    (json_object_get(given, "bpp") || json_object_get(given, "bitrate")))
		return fail(error, ERROR_OPTION, "give overhead or %s, not both",
			    json_object_get(given, "bpp") ? "bpp" : "bitrate");
	if (json_object_get(given, "fec"))
		settings->noisy_fec[0] = '\0';
	json_object_foreach (given, key, value) {
		const struct option_info *option;

		if (!strcmp(key, "profile"))
			continue;
		option = find_option(key, kind, swapping, error);
		if (!option)
			return ERROR_OPTION;
		if (!(option->takers & kind))
			return fail(error, ERROR_OPTION, "%s does not apply to %s%s", key,
				    kind_name,
				    kind == JOB_ENCODE && !strcmp(key, "channel")
					    ? "; --design names the channel to protect for"
					    : "");
		if (swapping && !option->swappable)
			return fail(error, ERROR_OPTION, "%s cannot change while a job runs", key);
		if (option_parse(option, value, settings, error) < 0)
			return ERROR_OPTION;
	}
	settings->longest_gof = settings->gof;
	settings->gof_is_fixed |= json_object_get(given, "gof") != NULL;
	return kind & JOBS_ENCODING ? settle_payload(settings, given, error) : 0;
}

static uint32_t usable_processors(void)
{
	cpu_set_t set;

	return sched_getaffinity(0, sizeof(set), &set) < 0 ? 1 : MIN(CPU_COUNT(&set), 16);
}

/* With a `payload`, from the profile for payloads. */
static int begin(struct settings *settings, enum job_kind kind, const char *kind_name,
		 const json_t *start, const char *payload, struct error *error)
{
	json_t *given = json_object_get(start, "options");
	int r;

	*settings = (struct settings){ .bpp = 1,
				       .overhead = DEFAULT_OVERHEAD,
				       .gof = 16,
				       .frame_size = FRAME_DEFAULT_SIZE,
				       .window = DEFAULT_WINDOW,
				       .source = 1,
				       .container = CONTAINER_AUTO,
				       .threads = usable_processors(),
				       .runs = 1,
				       .seed = 1 };
	r = apply_profile(settings, kind, start, payload, error);
	if (payload && !spec_has_name(settings->specs[WM_KIND_PAYLOAD], payload))
		snprintf(settings->specs[WM_KIND_PAYLOAD], SPEC_MAX, "%s", payload);
	if (r >= 0)
		r = apply_options(settings, kind, kind_name, given, false, error);
	if (kind & JOBS_MEASURING && !json_object_get(given, "design") &&
	    settings->specs[WM_KIND_CHANNEL][0])
		memcpy(settings->design, settings->specs[WM_KIND_CHANNEL], SPEC_MAX);
	settings->rate_matters = kind == JOB_SEND || settings->bitrate > 0 || settings->latency > 0;
	return r;
}

int settings_init(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *start, struct error *error)
{
	const json_t *given = json_object_get(start, "options");
	const bool may_turn = kind & JOBS_CARRYING && json_object_get(start, "payload_profile");
	const bool turns = may_turn && (json_object_get(given, "payload") ||
					json_object_get(given, "overhead"));
	const int r = begin(settings, kind, kind_name, start, turns ? PAYLOAD_MPEGTS : NULL, error);

	settings->may_lack_pictures = may_turn && !find_picture_option(given);
	settings->payload_is_assumed = turns && !json_object_get(given, "payload");
	return r;
}

int settings_turn_to_payload(struct settings *settings, enum job_kind kind, const char *kind_name,
			     const json_t *start, const char *payload, struct error *error)
{
	return begin(settings, kind, kind_name, start, payload, error);
}

bool settings_lack_pictures(const struct settings *settings)
{
	return settings->specs[WM_KIND_PAYLOAD][0] && !settings->has_sound;
}

bool settings_go_by_overhead(const struct settings *settings)
{
	return settings_lack_pictures(settings) && settings->bitrate <= 0;
}

const json_t *settings_first_profile(const struct settings *settings, const json_t *start)
{
	const json_t *for_payload = json_object_get(start, "payload_profile");

	return for_payload && settings_lack_pictures(settings) ? for_payload
							       : json_object_get(start, "profile");
}

int settings_swap(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *swap, struct error *error)
{
	const struct settings before = *settings;
	int r = 0;

	settings->gof = settings->longest_gof;
	settings->is_swapped = true;
	if (json_object_get(swap, "profile")) {
		settings->gof_is_fixed = false;
		for_each_kind (stage, KIND_STAGE)
			settings->specs[stage][0] = '\0';
		settings->design[0] = settings->noisy_fec[0] = '\0';
		settings->joint = 0;
		r = apply_profile(settings, kind, swap, false, error);
		/* The link's capacity stays, unless either profile cannot keep to one. */
		if (isfinite(settings->bpp) && isfinite(before.bpp) &&
		    (before.bitrate > 0 || !settings_lack_pictures(&before))) {
			settings->bpp = before.bpp;
			settings->bitrate = before.bitrate;
		}
	}
	return r < 0 ? r
		     : apply_options(settings, kind, kind_name, json_object_get(swap, "options"),
				     true, error);
}
