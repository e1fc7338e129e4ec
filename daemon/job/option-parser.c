/* Reads each type of value that option-table.inc has. */
#include "job/option-parser.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/text.h"
#include "base/timing.h"
#include "link/frame.h"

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

bool option_has_parser(const struct option_info *option)
{
	return parser_of(option)->parse;
}

int option_parse(const struct option_info *option, const json_t *value, struct settings *settings,
		 struct error *error)
{
	const struct option_parser *parser = parser_of(option);

	return parser->parse(parser, json_string_value(value) ?: "", settings, error);
}

const char *settings_text(const struct settings *settings, const char *key)
{
	return (const char *)settings + parser_of(job_option_find(key))->offset;
}
