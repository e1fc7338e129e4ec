/* Tables, CSV, confidence intervals and plots. */
#include <math.h>

#include "ctl/plot.h"
#include "ctl/statistics.h"
#include "ctl/table.h"
#include "tests/support/run.h"

SCRATCH_SUITE(reports, 300);

static const struct field fields[] = {
	{ "name", "NAME", AS_TEXT, NULL },
	{ "absent", "ABSENT", AS_COUNT, NULL },
	{ "psnr", "PSNR", AS_FIXED, NULL },
	{ "lost", "LOST", AS_COUNT, "sent" },
	{ 0 },
};

static void assert_prints(void (*print)(FILE *, const struct field *, const json_t *),
			  const char *expected)
{
	AUTO_JSON json_t *rows =
		json_pack("[{ss sf si si} {ss sf}]", "name", "café", "psnr", 100.0, "lost", 1,
			  "sent", 8, "name", "a,\"b\"\033", "psnr", 9.1256);
	AUTO_FREE char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	print(stream, fields, rows);
	fclose(stream);
	cr_assert_str_eq(text, expected);
}

Test(reports, a_table_lines_up_and_leaves_out_what_no_row_has)
{
	assert_prints(table_print, "NAME      PSNR            LOST\n"
				   "café    100.00  1 of 8 (12.5%)\n"
				   "a,\"b\"?    9.13               -\n");
}

Test(reports, csv_quotes_names_and_keeps_every_column)
{
	assert_prints(table_print_csv, "name,absent,psnr,lost\n"
				       "café,,100,1\n"
				       "\"a,\"\"b\"\"?\",,9.1256,\n");
}

Test(reports, csv_gives_a_spreadsheet_no_formula_and_leaves_numbers_alone)
{
	AUTO_JSON json_t *rows = json_pack("[{ss sf} {ss ss}]", "name", "=1+1", "psnr", -1.5,
					   "name", "@a,b", "psnr", "-2");
	AUTO_FREE char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	table_print_csv(stream, fields, rows);
	fclose(stream);
	assert_contains(text, "\n'=1+1,,-1.5,\n\"'@a,b\",,-2,\n");
}

Test(reports, students_t_agrees_with_the_printed_table)
{
	static const double table[][2] = { { 1, 12.706 },  { 2, 4.303 },     { 3, 3.182 },
					   { 4, 2.776 },   { 9, 2.262 },     { 30, 2.042 },
					   { 120, 1.980 }, { 100000, 1.960 } };

	for (size_t i = 0; i < ARRAY_SIZE(table); i++)
		cr_assert_float_eq(student_t95((size_t)table[i][0]), table[i][1], 0.0005);
}

Test(reports, the_interval_of_a_worked_example)
{
	AUTO_JSON json_t *five = json_pack("[iiiii]", 1, 2, 3, 4, 5), *one = json_pack("[i]", 7);
	const struct summary summary = summarise(five);

	cr_assert_float_eq(summary.mean, 3, 1e-12);
	cr_assert_float_eq(summary.deviation, sqrt(2.5), 1e-12);
	cr_assert_float_eq(summary.margin, 1.963, 0.0005);
	cr_assert(summarise(one).mean == 7 && isnan(summarise(one).margin));
}

static void draw(const char *path, const char *text, const json_t *x_names)
{
	AUTO_PLOT struct plot plot = PLOT_EMPTY;
	struct error error;

	if (run_program("gnuplot", "--version")->status)
		cr_skip_test("gnuplot is not installed");
	assert_ok(plot_open(&plot, path, NULL, 0, &error));
	plot.title = plot.x_label = plot.y_label = text;
	plot.x_names = x_names;
	plot_add(&plot, text, 0, 30, 0);
	assert_ok(plot_draw(&plot, &error));
}

Test(reports, names_stay_plain_text_in_a_plot)
{
	const char *name = "'é_1^2 {a} `pwd` @b \"c\" 5%d \\n $0 <&";
	const char *in_xml = ">'é_1^2 {a} `pwd` @b \"c\" 5%d \\n $0 &lt;&amp;<";
	AUTO_JSON json_t *names = json_pack("[s]", name);
	AUTO_FREE char *svg = NULL;
	int count = 0;

	draw("a 'plot'.svg", name, names);
	svg = file_read("a 'plot'.svg", NULL);
	for (const char *at = svg; (at = strstr(at, "<text")); at++)
		count += !strncmp(strchr(at, '>'), in_xml, strlen(in_xml));
	cr_assert_eq(count, 5, "the title, both axes, the tic and the key, in: %s", svg);
}

Test(reports, a_plot_can_be_a_png)
{
	AUTO_FREE char *png = NULL;

	draw("plot.PNG", "one point", NULL);
	png = file_read("plot.PNG", NULL);
	cr_assert(!strncmp(png, "\x89PNG\r\n", 6));
}
