/* Lays out what survived of each rank. */
#include "ctl/ranks.h"

#include <math.h>

#include "base/text.h"
#include "link/content.h"

static const struct field rank_fields[] = {
	{ "rank", "RANK", AS_TEXT, NULL },
	{ "bytes", "BYTES", AS_COUNT, NULL },
	{ "shed", "SHED", AS_COUNT, NULL },
	{ "lost", "LOST", AS_COUNT, NULL },
	{ "survived", "SURVIVED", AS_SURVIVAL, NULL },
	{ 0 },
};

static const struct field sound_fields[] = {
	{ "bytes", "Bytes of sound", AS_COUNT, NULL },
	{ "shed", "  shed", AS_COUNT, "bytes" },
	{ "lost", "  lost", AS_COUNT, "bytes" },
	{ 0 },
};

static const char *const picture_keys[] = {
	"width",  "height",	     "format",	       "fps",
	"bpp",	  "concealed",	     "substreams",     "substreams_cut",
	"frames", "frames_repeated", "frames_dropped",
};

bool ranks_are_alone(const json_t *report)
{
	return json_object_get(report, "payload") && !json_object_get(report, "width") &&
	       !json_object_get(report, "bpp");
}

bool ranks_are_alone_in_job(const json_t *job)
{
	const json_t *pipeline = json_object_get(job, "pipeline");

	return json_object_get(pipeline, "payload") && !json_object_get(pipeline, "entropy");
}

static void add_seconds(json_t *copy, const char *key, const json_t *units)
{
	if (units && !json_object_get(copy, key))
		json_object_set_new(copy, key,
				    json_real(json_number_value(units) / PAYLOAD_UNIT_RATE));
}

json_t *ranks_plain_copy(const json_t *report, bool is_alone)
{
	json_t *copy = json_copy((json_t *)report);

	if (!is_alone) {
		json_object_del(copy, "payload");
		json_object_del(copy, "payload_bytes");
		json_object_del(copy, "overhead");
		json_object_del(copy, "runs_exact");
		json_object_del(copy, "seconds");
		return copy;
	}
	add_seconds(copy, "seconds", json_object_get(report, "frames"));
	add_seconds(copy, "seconds_dropped", json_object_get(report, "frames_dropped"));
	for (size_t i = 0; i < ARRAY_SIZE(picture_keys); i++)
		json_object_del(copy, picture_keys[i]);
	return copy;
}

static double sum_of(const json_t *ranks, const char *key)
{
	double sum = 0;

	for (size_t i = 0; i < json_array_size(ranks); i++)
		sum += json_get_real(json_array_get(ranks, i), key);
	return sum;
}

double ranks_survival(const json_t *report)
{
	const json_t *ranks = json_object_get(report, "ranks");
	const double bytes = sum_of(ranks, "bytes");

	return bytes > 0 ? 1 - sum_of(ranks, "lost") / bytes : NAN;
}

static void print_sound(FILE *stream, const json_t *ranks)
{
	AUTO_JSON json_t *sound = json_object();

	for (const struct field *field = sound_fields; field->key; field++)
		if (json_object_get(json_array_get(ranks, 0), field->key))
			json_object_set_new(sound, field->key,
					    json_real(sum_of(ranks, field->key)));
	list_print(stream, sound_fields, sound);
}

void ranks_print(FILE *stream, const json_t *report)
{
	const json_t *ranks = json_object_get(report, "ranks");
	AUTO_JSON json_t *rows = json_array();
	json_t *rank;
	size_t i;

	if (!ranks_are_alone(report)) {
		print_sound(stream, ranks);
		return;
	}
	json_array_foreach (ranks, i, rank)
		if (json_get_real(rank, "bytes") > 0)
			json_array_append(rows, rank);
	if (json_array_size(rows))
		fputc('\n', stream);
	table_print(stream, rank_fields, rows);
}

static void append_loss(char *line, size_t size, double lost, double bytes, const char *what)
{
	if (lost > 0 && bytes > 0)
		text_append(line, size, "%s%.3g%% of %s lost", line[0] ? ", " : "",
			    100 * fmin(lost / bytes, 1), what);
}

void ranks_append_damage(char *line, size_t size, const json_t *report)
{
	const json_t *ranks = json_object_get(report, "ranks");
	json_t *rank;
	size_t i;

	if (!ranks_are_alone(report)) {
		append_loss(line, size, sum_of(ranks, "lost"), sum_of(ranks, "bytes"), "the sound");
		return;
	}
	json_array_foreach (ranks, i, rank) {
		char what[64];

		snprintf(what, sizeof(what), "%s bytes", json_get_string(rank, "rank"));
		append_loss(line, size, json_get_real(rank, "lost"), json_get_real(rank, "bytes"),
			    what);
	}
}
