/* Formats fields and lines them up. */
#include "ctl/table.h"

#include "base/text.h"

#define CELL_SIZE     1024
#define HEADING_WIDTH 19

struct column {
	const struct field *field;
	int width;
};

void value_append(char *text, size_t size, const json_t *value)
{
	const char *key, *gap = "";
	json_t *item;
	size_t i;

	if (json_is_string(value))
		text_append(text, size, "%s", json_string_value(value));
	else if (json_is_integer(value))
		text_append(text, size, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
	else if (json_is_real(value))
		text_append(text, size, "%.10g", json_real_value(value));
	else if (json_is_boolean(value))
		text_append(text, size, "%s", json_is_true(value) ? "yes" : "no");
	json_array_foreach (value, i, item) {
		text_append(text, size, "%s", i ? ", " : "");
		value_append(text, size, item);
	}
	json_object_foreach ((json_t *)value, key, item) {
		text_append(text, size, "%s%s=", TAKE(gap, " "), key);
		value_append(text, size, item);
	}
}

static void format_number(char *cell, enum field_style style, double number)
{
	if (style == AS_COUNT)
		snprintf(cell, CELL_SIZE, "%.0f", number);
	else if (style == AS_FIXED)
		snprintf(cell, CELL_SIZE, "%.2f", number);
	else if (style == AS_REAL)
		snprintf(cell, CELL_SIZE, "%.4g", number);
	else if (style == AS_PERCENT && number >= 0)
		snprintf(cell, CELL_SIZE, "%.1f%%", 100 * number);
	else if (style == AS_SURVIVAL)
		snprintf(cell, CELL_SIZE, "%.2f%%", number < 1 ? MIN(100 * number, 99.99) : 100);
	else if (style == AS_BITRATE && number >= 1e6)
		snprintf(cell, CELL_SIZE, "%.2f Mbit/s", number / 1e6);
	else if (style == AS_BITRATE)
		snprintf(cell, CELL_SIZE, "%.1f kbit/s", number / 1e3);
}

/* Returns whether there is anything to show. */
static bool format_cell(char *cell, const struct field *field, const json_t *row)
{
	const json_t *value = json_object_get(row, field->key);
	const double number = json_number_value(value);
	const double total = field->total ? json_get_real(row, field->total) : 0;

	cell[0] = '\0';
	if (field->style == AS_TEXT || !json_is_number(value))
		value_append(cell, CELL_SIZE, value);
	else
		format_number(cell, field->style, number);
	if (cell[0] && total > 0)
		text_append(cell, CELL_SIZE, " of %.0f", total);
	if (number > 0 && total > 0)
		text_append(cell, CELL_SIZE, " (%.3g%%)", 100 * number / total);
	text_make_plain(cell);
	return cell[0];
}

void list_print(FILE *stream, const struct field *fields, const json_t *object)
{
	char cell[CELL_SIZE];

	for (const struct field *field = fields; field->key; field++)
		if (format_cell(cell, field, object))
			fprintf(stream, "%-*s %s\n", HEADING_WIDTH, field->heading, cell);
}

void list_print_members(FILE *stream, const json_t *object)
{
	const char *key;
	json_t *member;

	json_object_foreach ((json_t *)object, key, member) {
		char heading[64];
		const struct field fields[] = { { key, heading, AS_TEXT, NULL }, { 0 } };

		snprintf(heading, sizeof(heading), "  %s", key);
		list_print(stream, fields, object);
	}
}

/* In characters of UTF-8. */
static int text_width(const char *text)
{
	int width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

static size_t measure_columns(struct column *columns, const struct field *fields,
			      const json_t *rows)
{
	char cell[CELL_SIZE];
	size_t count = 0;

	for (const struct field *field = fields; field->key && count < TABLE_MAX_FIELDS; field++) {
		int width = 0;

		for (size_t i = 0; i < json_array_size(rows); i++)
			if (format_cell(cell, field, json_array_get(rows, i)))
				width = MAX(width, text_width(cell));
		if (width)
			columns[count++] =
				(struct column){ field, MAX(width, text_width(field->heading)) };
	}
	return count;
}

/* The headings if `row` is NULL. Numbers line up on the right, and no line ends in spaces. */
static void print_row(FILE *stream, const struct column *columns, size_t count, const json_t *row)
{
	char cell[CELL_SIZE];
	int owed = 0;

	for (size_t i = 0; i < count; i++) {
		const struct field *field = columns[i].field;
		const char *text = field->heading;
		int slack, before;

		if (row)
			text = format_cell(cell, field, row) ? cell : "-";
		slack = columns[i].width - text_width(text);
		before = field->style == AS_TEXT ? 0 : slack;
		fprintf(stream, "%*s%s", owed + before, "", text);
		owed = slack - before + 2;
	}
	fputc('\n', stream);
}

void table_print(FILE *stream, const struct field *fields, const json_t *rows)
{
	struct column columns[TABLE_MAX_FIELDS];
	const size_t count = measure_columns(columns, fields, rows);

	if (!count)
		return;
	print_row(stream, columns, count, NULL);
	for (size_t i = 0; i < json_array_size(rows); i++)
		print_row(stream, columns, count, json_array_get(rows, i));
}

/* To a spreadsheet, which would run it. */
static bool is_formula(const char *text)
{
	double number;

	return text[0] && strchr("=+-@", text[0]) && !text_to_real(text, &number);
}

/* Quoted as in RFC 4180. A spreadsheet takes what follows an apostrophe as text. */
static void print_csv_cell(FILE *stream, const char *text, bool last)
{
	const char *quote = strpbrk(text, ",\"") ? "\"" : "";

	fprintf(stream, "%s%s", quote, is_formula(text) ? "'" : "");
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', stream);
		fputc(*text, stream);
	}
	fprintf(stream, "%s%c", quote, last ? '\n' : ',');
}

void table_print_csv(FILE *stream, const struct field *fields, const json_t *rows)
{
	char cell[CELL_SIZE];

	for (const struct field *field = fields; field->key; field++)
		print_csv_cell(stream, field->key, !field[1].key);
	for (size_t i = 0; i < json_array_size(rows); i++) {
		for (const struct field *field = fields; field->key; field++) {
			const struct field exact = { .key = field->key, .style = AS_TEXT };

			format_cell(cell, &exact, json_array_get(rows, i));
			print_csv_cell(stream, cell, !field[1].key);
		}
	}
}
