/* Writes a gnuplot script and runs it. */
#include "ctl/plot.h"

#include <ctype.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "base/io.h"
#include "base/spawn.h"
#include "base/text.h"

#define LOOK " size 900,600 noenhanced font 'sans,12' background 'white'"

static const struct {
	const char *extension;
	const char *terminal;
} formats[] = { { ".svg", "svg" LOOK }, { ".png", "pngcairo" LOOK } };

/* Okabe and Ito's, which colour-blind readers can tell apart. */
static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
				       "#e69f00", "#56b4e9", "#000000" };
static const int markers[] = { 7, 5, 9, 13, 11, 6 };

static int start_gnuplot(int script, int output, pid_t *pid)
{
	const char *const argv[] = { "gnuplot", "--default-settings", NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;
	int r;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	r = posix_spawn_file_actions_adddup2(&actions, script, STDIN_FILENO);
	if (!r)
		r = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
	if (!r)
		r = posix_spawnp(pid, argv[0], &actions, &attributes, (char *const *)argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return r;
}

static int run_gnuplot(const char *text, int output, struct error *error)
{
	AUTO_CLOSE int script = io_sealed_copy("plot", text, strlen(text));
	char ending[128];
	int r, status = 0;
	pid_t pid;

	if (script < 0 || lseek(script, 0, SEEK_SET) < 0)
		return fail_memory(error);
	r = start_gnuplot(script, output, &pid);
	if (r == ENOENT)
		return fail(error, ERROR_FAILED,
			    "--plot needs gnuplot, which is not in PATH; install it (on Debian, "
			    "gnuplot-nox), or use --csv");
	if (r)
		return fail(error, ERROR_FAILED, "cannot start gnuplot: %s", strerror(r));
	if (TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) < 0 || !status)
		return 0;
	spawn_describe_status(status, ending, sizeof(ending));
	return fail(error, ERROR_FAILED, "gnuplot %s", ending);
}

static int open_file(struct plot *plot, const char *path, const char *const *inputs,
		     size_t input_count, struct error *error)
{
	for (size_t i = 0; i < input_count; i++)
		if (paths_are_one_file(path, inputs[i]))
			return fail(error, ERROR_OPTION, "%s is an input; choose another plot file",
				    path);
	return file_open_output(&plot->file, path, NULL, 0, error);
}

int plot_open(struct plot *plot, const char *path, const char *const *inputs, size_t input_count,
	      struct error *error)
{
	char script[128];
	int r;

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (path_has_extension(path, formats[i].extension))
			plot->terminal = formats[i].terminal;
	if (!plot->terminal)
		return fail(error, ERROR_OPTION, "--plot %s: the name must end in .svg or .png",
			    path);
	plot->curves = json_object();
	if (!plot->curves)
		return fail_memory(error);
	snprintf(script, sizeof(script), "set terminal %s\n", plot->terminal);
	r = run_gnuplot(script, STDERR_FILENO, error);
	return r < 0 ? r : open_file(plot, path, inputs, input_count, error);
}

void plot_add(struct plot *plot, const char *label, double x, double y, double margin)
{
	if (!json_object_get(plot->curves, label))
		json_object_set_new_nocheck(plot->curves, label, json_array());
	json_array_append_new(json_object_get(plot->curves, label),
			      json_pack("[fff]", x, y, margin));
}

/* gnuplot expands backquotes, macros and escapes even inside a string, so all punctuation goes in
 * octal, of which it reads four digits after a zero. The label of a tic is a printf format too. */
static void write_string(FILE *script, const char *text, bool is_format)
{
	char plain[256];

	snprintf(plain, sizeof(plain), "%s", text ? text : "");
	text_make_plain(plain);
	fputc('"', script);
	for (const unsigned char *at = (const unsigned char *)plain; *at; at++) {
		if (*at == '%' && is_format)
			fputs("%%", script);
		else if (ispunct(*at))
			fprintf(script, "\\%04o", *at);
		else
			fputc(*at, script);
	}
	fputc('"', script);
}

static void write_label(FILE *script, const char *setting_name, const char *text)
{
	fprintf(script, "set %s ", setting_name);
	write_string(script, text, false);
	fputc('\n', script);
}

struct axis_range {
	double low, high;
};

/* Of coordinate 0 or 1, error bars included. */
static struct axis_range data_range(const struct plot *plot, size_t axis)
{
	struct axis_range range = { INFINITY, -INFINITY };
	json_t *points, *point;
	const char *label;
	size_t i;

	json_object_foreach (plot->curves, label, points) {
		json_array_foreach (points, i, point) {
			const double value = json_number_value(json_array_get(point, axis));
			const double margin =
				axis ? json_number_value(json_array_get(point, 2)) : 0;

			range.low = fmin(range.low, value - margin);
			range.high = fmax(range.high, value + margin);
		}
	}
	return range;
}

/* With room to spare, so that no marker sits on the frame and one point alone has a range. */
static void write_range(FILE *script, const char *axis, struct axis_range range, double share,
			bool logarithmic)
{
	const double low = logarithmic ? log(range.low) : range.low;
	const double high = logarithmic ? log(range.high) : range.high;
	const double room = high > low ? share * (high - low) : fmax(0.5, share * fabs(low));

	if (logarithmic)
		fprintf(script, "set logscale %s\n", axis);
	fprintf(script, "set %srange [%.17e:%.17e]\n", axis,
		logarithmic ? exp(low - room) : low - room,
		logarithmic ? exp(high + room) : high + room);
}

static void write_axes(FILE *script, const struct plot *plot)
{
	json_t *name;
	size_t i;

	write_label(script, "title", plot->title);
	write_label(script, "xlabel", plot->x_label);
	write_label(script, "ylabel", plot->y_label);
	write_range(script, "x", data_range(plot, 0), plot->x_names ? 0.15 : 0.03,
		    plot->x_logarithmic);
	write_range(script, "y", data_range(plot, 1), 0.06, false);
	fputs("set pointintervalbox 0\n", script);
	fputs("set format x '%g'\nset grid\nset key below Left reverse height 1\n", script);
	json_array_foreach (plot->x_names, i, name) {
		fprintf(script, "set xtics %s (", i ? "add" : "");
		write_string(script, json_string_value(name), true);
		fprintf(script, " %zu)\n", i);
	}
}

static void write_data(FILE *script, size_t number, const json_t *points)
{
	json_t *point;
	size_t i;

	fprintf(script, "$curve%zu << END\n", number);
	json_array_foreach (points, i, point)
		fprintf(script, "%.17g %.17g %.17g\n", json_number_value(json_array_get(point, 0)),
			json_number_value(json_array_get(point, 1)),
			json_number_value(json_array_get(point, 2)));
	fputs("END\n", script);
}

static bool has_margins(const json_t *points)
{
	json_t *point;
	size_t i;

	json_array_foreach (points, i, point)
		if (json_number_value(json_array_get(point, 2)) > 0)
			return true;
	return false;
}

static void write_curve(FILE *script, const struct plot *plot, size_t number, const char *label)
{
	const char *colour = colours[number % ARRAY_SIZE(colours)];

	/* Bars must have no point at all: librsvg draws nothing after one of size 0. */
	if (has_margins(json_object_get(plot->curves, label)))
		fprintf(script, "$curve%zu with yerrorbars linecolor '%s' pointtype -1 notitle, ",
			number, colour);
	/* Names have no order, so no line joins them. */
	fprintf(script,
		"$curve%zu using 1:2 with %s linecolor '%s' linewidth 2 pointtype %d pointsize 0.9 "
		"title ",
		number, plot->x_names ? "points" : "linespoints", colour,
		markers[number % ARRAY_SIZE(markers)]);
	write_string(script, label, false);
}

static void write_script(FILE *script, const struct plot *plot)
{
	const char *label;
	json_t *points;
	size_t count = 0;

	fprintf(script, "set encoding utf8\nset terminal %s\n", plot->terminal);
	write_axes(script, plot);
	json_object_foreach (plot->curves, label, points)
		write_data(script, count++, points);
	count = 0;
	json_object_foreach (plot->curves, label, points) {
		fputs(count ? ", " : "plot ", script);
		write_curve(script, plot, count++, label);
	}
	fputc('\n', script);
}

/* gnuplot does not notice a full disk, so it draws in memory. */
static int copy_picture(int picture, struct file *file, struct error *error)
{
	char block[1 << 14];
	ssize_t size;
	int r = 0;

	for (off_t at = 0; r >= 0 && (size = pread(picture, block, sizeof(block), at)) > 0;
	     at += size)
		r = io_write(file->fd, block, size);
	if (r < 0)
		return fail(error, ERROR_IO, "%s: %s", file->name, strerror(-r));
	return file_commit(file, error);
}

int plot_draw(struct plot *plot, struct error *error)
{
	AUTO_CLOSE int picture = memfd_create("picture", MFD_CLOEXEC);
	AUTO_FREE char *text = NULL;
	size_t size;
	FILE *script = picture < 0 ? NULL : open_memstream(&text, &size);
	int r;

	if (!script)
		return fail_memory(error);
	write_script(script, plot);
	if (fclose(script) == EOF)
		return fail_memory(error);
	r = run_gnuplot(text, picture, error);
	return r < 0 ? r : copy_picture(picture, &plot->file, error);
}

void plot_close(struct plot *plot)
{
	file_close(&plot->file);
	json_decref(plot->curves);
}
