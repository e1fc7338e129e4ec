/* Parses a job's options, and combines a profile with the user's words. */
#include "job/settings.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/text.h"
#include "base/timing.h"
#include "link/content.h"
#include "link/frame.h"

#define DEFAULT_WINDOW	 8
#define DEFAULT_OVERHEAD 0.25

const char *const joint_names[5] = { "none", "sources", "time", "both", NULL };
const char *const container_names[] = { "same", "y4m", "pgm",  "raw", "matroska",
					"nut",	"ts",  "auto", NULL };

/* How an option's value is read, and where in the settings it goes. */
struct option_parser {
	const char *key;
	int (*parse)(const struct option_parser *parser, const char *text,
		     struct settings *settings, struct error *error);
	size_t offset;
	size_t size;
	double min;
	double max;
	const char *const *choices;
};

static void *field_of(const struct option_parser *parser, struct settings *settings)
{
	return (char *)settings + parser->offset;
}

static int parse_text(const struct option_parser *parser, const char *text,
		      struct settings *settings, struct error *error)
{
	if (!text[0])
		return fail(error, ERROR_OPTION, "%s is empty", parser->key);
	if (snprintf(field_of(parser, settings), parser->size, "%s", text) >= (int)parser->size)
		return fail(error, ERROR_OPTION, "%s is too long", parser->key);
	return 0;
}

/* Naming the algorithm that is already there changes only the parameters that are given. */
static int parse_stage(const struct option_parser *parser, const char *text,
		       struct settings *settings, struct error *error)
{
	const char *before = field_of(parser, settings);
	const size_t length = spec_name_length(text);
	char merged[2 * SPEC_MAX];

	if (!spec_params(before)[0] || spec_name_length(before) != length ||
	    strncmp(before, text, length) != 0)
		return parse_text(parser, text, settings, error);
	snprintf(merged, sizeof(merged), "%s%s%s", before, spec_params(text)[0] ? "," : "",
		 spec_params(text));
	return parse_text(parser, merged, settings, error);
}

static int parse_integer(const struct option_parser *parser, const char *text,
			 struct settings *settings, struct error *error)
{
	int64_t value;

	if (!text_to_integer(text, &value))
		return fail(error, ERROR_OPTION, "%s=%s is not a whole number", parser->key, text);
	if ((double)value < parser->min || (double)value > parser->max)
		return fail(error, ERROR_OPTION,
			    "%s=%s is out of range; use a whole number from %.0f to %.0f",
			    parser->key, text, parser->min, parser->max);
	if (parser->size == sizeof(uint64_t))
		*(uint64_t *)field_of(parser, settings) = value;
	else
		*(uint32_t *)field_of(parser, settings) = value;
	return 0;
}

static int parse_real(const struct option_parser *parser, const char *text,
		      struct settings *settings, struct error *error)
{
	double *value = field_of(parser, settings);
	const bool is_rate = value == &settings->bitrate;

	if (!text_to_real(text, value) && !text_to_quantity(text, value) &&
	    !(is_rate && text_to_bitrate(text, value)))
		return fail(error, ERROR_OPTION, "%s=%s is not a number such as 0.5 or 2M%s",
			    parser->key, text, is_rate ? ", or bits a second such as 2Mbps" : "");
	if (*value < parser->min || *value > parser->max)
		return fail(error, ERROR_OPTION,
			    "%s=%s is out of range; use a number from %g to %g", parser->key, text,
			    parser->min, parser->max);
	return 0;
}

static int parse_budget(const struct option_parser *parser, const char *text,
			struct settings *settings, struct error *error)
{
	settings->bpp = settings->bitrate = 0;
	if (strcasecmp(text, "unlimited") != 0 || field_of(parser, settings) == &settings->overhead)
		return parse_real(parser, text, settings, error);
	settings->bpp = INFINITY;
	return 0;
}

static int parse_flag(const struct option_parser *parser, const char *text,
		      struct settings *settings, struct error *error)
{
	if (!text_to_bool(text, field_of(parser, settings)))
		return fail(error, ERROR_OPTION, "%s=%s is not yes or no", parser->key, text);
	return 0;
}

static int parse_choice(const struct option_parser *parser, const char *text,
			struct settings *settings, struct error *error)
{
	char valid[128] = "";

	for (uint32_t i = 0; parser->choices[i]; i++) {
		if (!strcasecmp(text, parser->choices[i])) {
			*(uint32_t *)field_of(parser, settings) = i;
			return 0;
		}
		text_append_item(valid, sizeof(valid), parser->choices[i]);
	}
	return fail(error, ERROR_OPTION, "%s=%s is not one of %s", parser->key, text, valid);
}

static int parse_dropped(const struct option_parser *parser, const char *text,
			 struct settings *settings, struct error *error)
{
	for (char *end = NULL; !end || *end; text = end + 1) {
		const unsigned long index = strtoul(text, &end, 10) - 1;

		if (index >= WM_MAX_SUBSTREAMS || (*end && *end != ','))
			return fail(error, ERROR_OPTION, "%s takes numbers from 1 to %d, not '%s'",
				    parser->key, WM_MAX_SUBSTREAMS, text);
		settings->dropped[index / 8] |= 1 << index % 8;
	}
	return 0;
}

/* The types of option-table.inc. */
#define FIELD(function, member)                                           \
	.parse = (function), .offset = offsetof(struct settings, member), \
	.size = sizeof(((struct settings *)0)->member)
#define RANGE(low, high)	   .min = (low), .max = (high)
#define TEXT(member)		   FIELD(parse_text, member)
#define STAGE(member)		   FIELD(parse_stage, member)
#define FLAG(member)		   FIELD(parse_flag, member)
#define SUBSTREAMS(member)	   FIELD(parse_dropped, member)
#define CHOICE(member, names)	   FIELD(parse_choice, member), .choices = (names)
#define INTEGER(member, low, high) FIELD(parse_integer, member), RANGE(low, high)
#define REAL(member, low, high)	   FIELD(parse_real, member), RANGE(low, high)
#define BUDGET(member, low, high)  FIELD(parse_budget, member), RANGE(low, high)
#define BY_SUPERVISOR		   .parse = NULL /* it acts on the option before the job sees it */

#define OPTION(name, placeholder, help, type, ...) { .key = (name), type },

/* Row for row with job_options[]. */
static const struct option_parser parsers[] = {
#include "base/option-table.inc"
};

static const struct option_parser *parser_of(const struct option_info *option)
{
	return &parsers[option - job_options];
}

static int parse_option(const struct option_info *option, const json_t *value,
			struct settings *settings, struct error *error)
{
	const struct option_parser *parser = parser_of(option);

	return parser->parse(parser, json_string_value(value) ?: "", settings, error);
}

static void list_options(uint32_t jobs, bool swapping, char *list, size_t size)
{
	for (size_t rank = 1; rank <= job_option_count; rank++) {
		for (size_t i = 0; i < job_option_count; i++) {
			const struct option_info *option = &job_options[i];

			if ((option->rank ?: job_option_count) == rank &&
			    parser_of(option)->parse && (option->takers & jobs) &&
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

	if (option && parser_of(option)->parse)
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
				parse_option(option, value, settings, error) < 0))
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
		if (parse_option(option, value, settings, error) < 0)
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

const char *settings_text(const struct settings *settings, const char *key)
{
	return (const char *)settings + parser_of(job_option_find(key))->offset;
}
