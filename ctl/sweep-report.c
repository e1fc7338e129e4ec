/* Turns the reports of simulate jobs into rows, and rows into a table or a plot. */
#include "ctl/sweep-report.h"

#include <assert.h>
#include <math.h>
#include <wavemend/payload.h>

#include "base/text.h"
#include "ctl/print.h"
#include "ctl/ranks.h"
#include "ctl/statistics.h"
#include "ctl/table.h"

/* An axis whose values span at least this ratio, as error rates do, is drawn logarithmically. */
#define LOGARITHMIC_RATIO 50

static const struct field table_fields[] = {
	{ "input", "INPUT", AS_TEXT, NULL },	   { "actual_bpp", "BPP", AS_REAL, NULL },
	{ "run_count", "RUNS", AS_COUNT, NULL },   { "psnr", "Y PSNR", AS_FIXED, NULL },
	{ "psnr_ci95", "+/-95%", AS_FIXED, NULL }, { "psnr_worst", "WORST", AS_FIXED, NULL },
	{ "psnr_u", "U PSNR", AS_FIXED, NULL },	   { "psnr_v", "V PSNR", AS_FIXED, NULL },
	{ "mse", "MSE", AS_FIXED, NULL },	   { 0 },
};

/* In the order of a report's ranks. The last is for sound that goes with pictures. */
static const struct field rank_fields[] = {
	{ "survived_essential", "ESSENTIAL", AS_SURVIVAL, NULL },
	{ "survived_key", "KEY", AS_SURVIVAL, NULL },
	{ "survived_reference", "REFERENCE", AS_SURVIVAL, NULL },
	{ "survived_disposable", "DISPOSABLE", AS_SURVIVAL, NULL },
	{ "survived_bulk", "BULK", AS_SURVIVAL, NULL },
	{ "survived_sound", "SOUND", AS_SURVIVAL, NULL },
};

static const struct field payload_fields[] = {
	{ "actual_overhead", "OVERHEAD", AS_PERCENT, NULL },
	{ "runs_exact", "EXACT", AS_COUNT, NULL },
};

/* No key is also an option's name, since those that are varied head columns too. */
static const char *const csv_keys[] = {
	"input",      "first_seed", "run_count", "psnr", "psnr_sd",    "psnr_ci95",
	"psnr_worst", "psnr_u",	    "psnr_v",	 "mse",	 "actual_bpp", "actual_bitrate",
};

/* Totals over the runs and sources, as the job reports them. */
static const char *const count_keys[] = {
	"link_frames", "link_frames_lost", "packets", "packets_failed",
	"substreams",  "substreams_cut",   "groups",  "groups_lost",
};

static void copy_field(json_t *row, const char *key, const json_t *from, const char *from_key)
{
	json_object_set(row, key, json_object_get(from, from_key));
}

static void add_ranks(json_t *row, const json_t *report, const json_t *source)
{
	if (!ranks_are_alone(report)) {
		json_object_set_new(row, "survived_sound", json_real(ranks_survival(source)));
		return;
	}
	for (size_t i = 0; i < WM_RANKS; i++) {
		const json_t *rank = json_array_get(json_object_get(source, "ranks"), i);

		if (json_get_real(rank, "bytes") > 0)
			copy_field(row, rank_fields[i].key, rank, "survived");
	}
	copy_field(row, "actual_overhead", report, "overhead");
	copy_field(row, "runs_exact", source, "runs_exact");
}

static json_t *make_row(const json_t *point, const json_t *report, const json_t *source)
{
	const json_t *planes = json_object_get(source, "psnr"),
		     *luma = json_object_get(planes, "y");
	const struct summary summary = summarise(json_object_get(luma, "runs"));
	json_t *row = json_object(), *value;
	const char *key;

	json_object_foreach ((json_t *)point, key, value) {
		char plain[1024];

		snprintf(plain, sizeof(plain), "%s", json_string_value(value));
		text_make_plain(plain);
		json_object_set_new(row, key, json_string(plain));
	}
	copy_field(row, "input", source, "name");
	copy_field(row, "first_seed", report, "seed");
	copy_field(row, "run_count", report, "runs");
	copy_field(row, "psnr", luma, "mean");
	/* Jansson has no NAN, so one run leaves these two out. */
	if (luma) {
		json_object_set_new(row, "psnr_sd", json_real(summary.deviation));
		json_object_set_new(row, "psnr_ci95", json_real(summary.margin));
	}
	copy_field(row, "psnr_worst", luma, "worst");
	copy_field(row, "psnr_u", json_object_get(planes, "u"), "mean");
	copy_field(row, "psnr_v", json_object_get(planes, "v"), "mean");
	copy_field(row, "mse", luma, "mse");
	copy_field(row, "actual_bpp", source, "bpp");
	copy_field(row, "actual_bitrate", report, "bitrate");
	for (size_t i = 0; i < ARRAY_SIZE(count_keys); i++)
		copy_field(row, count_keys[i], report, count_keys[i]);
	add_ranks(row, report, source);
	copy_field(row, "psnr_runs", luma, "runs");
	copy_field(row, "pipeline", report, "pipeline");
	return row;
}

void sweep_add_rows(json_t *rows, const json_t *point, const json_t *report)
{
	json_t *source;
	size_t i;

	json_array_foreach (json_object_get(report, "sources"), i, source)
		json_array_append_new(rows, make_row(point, report, source));
}

static size_t count_with(const json_t *rows, const char *key)
{
	size_t count = 0;

	for (size_t i = 0; i < json_array_size(rows); i++)
		count += json_object_get(json_array_get(rows, i), key) != NULL;
	return count;
}

static bool has_ranks(const json_t *rows)
{
	for (size_t i = 0; i < ARRAY_SIZE(rank_fields); i++)
		if (count_with(rows, rank_fields[i].key))
			return true;
	return false;
}

static struct field *add_table_fields(struct field *fields, const struct invocation *call)
{
	for (const struct field *field = table_fields + (call->operand_count == 1); field->key;
	     field++)
		*fields++ = *field;
	return fields;
}

static bool is_of_pictures(const char *key)
{
	return !strncmp(key, "psnr", 4) || !strcmp(key, "mse") || !strcmp(key, "actual_bpp");
}

static struct field *add_csv_fields(struct field *fields, bool has_pictures)
{
	for (size_t i = 0; i < ARRAY_SIZE(csv_keys); i++)
		if (has_pictures || !is_of_pictures(csv_keys[i]))
			*fields++ = (struct field){ .key = csv_keys[i] };
	for (size_t i = 0; i < ARRAY_SIZE(count_keys); i++)
		*fields++ = (struct field){ .key = count_keys[i] };
	return fields;
}

static void choose_fields(struct field *fields, const struct grid *grid, const json_t *rows,
			  const struct invocation *call)
{
	const char *key;
	json_t *values;

	static_assert(1 + GRID_MAX_AXES + ARRAY_SIZE(csv_keys) + ARRAY_SIZE(count_keys) +
				      ARRAY_SIZE(payload_fields) + ARRAY_SIZE(rank_fields) <
			      TABLE_MAX_FIELDS,
		      "a row must fit");
	if (has_setting(call, "compare"))
		*fields++ = (struct field){ .key = "label", .heading = "PIPELINE" };
	json_object_foreach (grid->axes, key, values)
		*fields++ = (struct field){ .key = key, .heading = key };
	fields = has_setting(call, "csv") ? add_csv_fields(fields, count_with(rows, "psnr"))
					  : add_table_fields(fields, call);
	if (!has_ranks(rows))
		return;
	fields = mempcpy(fields, payload_fields, sizeof(payload_fields));
	memcpy(fields, rank_fields, sizeof(rank_fields));
}

void sweep_print(const struct grid *grid, const json_t *rows, const struct invocation *call)
{
	struct field fields[TABLE_MAX_FIELDS] = { 0 };

	choose_fields(fields, grid, rows, call);
	if (has_setting(call, "json"))
		print_json(stdout, rows);
	else if (has_setting(call, "csv"))
		table_print_csv(stdout, fields, rows);
	else
		table_print(stdout, fields, rows);
}

/* Gives the axis names unless every row has a number there. */
static void choose_scale(struct plot *plot, const json_t *rows, const char *key,
			 const json_t *names)
{
	double low = INFINITY, high = 0, value;
	json_t *row;
	size_t i;

	json_array_foreach (rows, i, row) {
		if (!strcmp(key, "label") || !text_to_amount(json_get_string(row, key), &value)) {
			plot->x_names = names;
			return;
		}
		low = fmin(low, value);
		high = fmax(high, value);
	}
	plot->x_logarithmic = low > 0 && high >= LOGARITHMIC_RATIO * low;
}

/* Where `name` is in `names`, which it joins if it is new. */
static size_t index_of(json_t *names, json_t *name)
{
	for (size_t i = 0; i < json_array_size(names); i++)
		if (json_equal(json_array_get(names, i), name))
			return i;
	json_array_append(names, name);
	return json_array_size(names) - 1;
}

static void name_curve(char *name, size_t size, const struct grid *grid, const json_t *row,
		       const char *x_key, bool several_inputs)
{
	const char *key;
	json_t *values;

	if (strcmp(x_key, "label") != 0)
		text_append(name, size, "%s", json_get_string(row, "label"));
	json_object_foreach (grid->axes, key, values)
		if (strcmp(key, x_key) != 0)
			text_append(name, size, "%s%s=%s", name[0] ? ", " : "", key,
				    json_get_string(row, key));
	if (several_inputs)
		text_append_item(name, size, json_get_string(row, "input"));
}

static void plot_ranks(struct plot *plot, const char *curve, double x, const json_t *row)
{
	for (size_t i = 0; i < ARRAY_SIZE(rank_fields); i++) {
		const char *key = rank_fields[i].key;
		char name[288];

		if (!json_object_get(row, key))
			continue;
		snprintf(name, sizeof(name), "%s", curve);
		text_append_item(name, sizeof(name), strchr(key, '_') + 1);
		plot_add(plot, name, x, 100 * json_get_real(row, key), 0);
	}
}

int sweep_draw(struct plot *plot, const struct grid *grid, const json_t *rows,
	       const struct invocation *call, struct error *error)
{
	const char *axis = json_object_iter_key(json_object_iter(grid->axes));
	const char *x_key = axis ? axis : "label";
	const bool draws_ranks = count_with(rows, "psnr") < json_array_size(rows);
	AUTO_JSON json_t *names = json_array();
	json_t *row;
	size_t i;

	plot->title = call->operand_count == 1 ? basename(call->operands[0]) : NULL;
	plot->x_label = axis;
	plot->y_label = draws_ranks ? "bytes that survived (%)" : "luma PSNR (dB)";
	choose_scale(plot, rows, x_key, names);
	json_array_foreach (rows, i, row) {
		char curve[256] = "";
		double x = 0;

		if (plot->x_names)
			x = (double)index_of(names, json_object_get(row, x_key));
		else
			text_to_amount(json_get_string(row, x_key), &x);
		name_curve(curve, sizeof(curve), grid, row, x_key, call->operand_count > 1);
		if (draws_ranks)
			plot_ranks(plot, curve, x, row);
		else
			plot_add(plot, curve, x, json_get_real(row, "psnr"),
				 json_get_real(row, "psnr_ci95"));
	}
	return plot_draw(plot, error);
}
