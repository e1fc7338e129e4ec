/* The command line itself: help, the manual, and mistakes that need no daemon to be noticed. */
#include "ctl/options.h"
#include "tests/support/run.h"

SCRATCH_SUITE(usage, 300);

static const char *const command_names[] = {
	"encode",  "channel",  "decode",  "info", "simulate", "sweep",	 "send",
	"receive", "swap",     "tune",	  "jobs", "status",   "monitor", "stop",
	"plugins", "profiles", "inspect", "load", "unload",   "reload",
};

#define assert_bad_usage(part, ...)                                      \
	do {                                                             \
		const struct run *bad = run_expect(ctl(__VA_ARGS__), 2); \
		assert_contains(bad->err, part);                         \
		cr_assert_str_empty(bad->out);                           \
	} while (0)

static void assert_fits_a_terminal(const char *text)
{
	for (; *text; text += strcspn(text, "\n") + 1)
		cr_assert_leq(strcspn(text, "\n"), 80, "too wide: %.100s", text);
}

Test(usage, help_and_the_manual_cover_every_command)
{
	AUTO_FREE char *manual = file_read(source_path("man/wavemendctl.1"), NULL);
	const char *overview = ctl_ok("--help")->out;

	assert_fits_a_terminal(overview);
	for (size_t i = 0; i < ARRAY_SIZE(command_names); i++) {
		const char *name = command_names[i], *help = ctl_ok(name, "--help")->out;
		char text[64];

		assert_fits_a_terminal(help);
		snprintf(text, sizeof(text), "\n  %s ", name);
		assert_contains(overview, text);
		snprintf(text, sizeof(text), "Usage: wavemendctl %s ", name);
		assert_contains(help, text);
		snprintf(text, sizeof(text), "\n.It Cm %s", name);
		cr_assert_not_null(strstr(manual, text), "%s is not in the manual", name);
	}
}

Test(usage, the_manual_has_every_option)
{
	AUTO_FREE char *manual = file_read(source_path("man/wavemendctl.1"), NULL);

	for (size_t i = 0; option_at(i); i++) {
		const struct option_info *option = option_at(i);
		char entry[64];

		snprintf(entry, sizeof(entry), "\n.It Fl %s-%s",
			 strcmp(option->name, "help") ? "" : "h , ", option->name);
		cr_assert_not_null(strstr(manual, entry), "--%s is not in the manual",
				   option->name);
	}
}

Test(usage, help_shows_only_the_options_of_its_command)
{
	const char *help = ctl_ok("help", "receive")->out;

	assert_contains(help, "--timeout SECONDS");
	cr_assert_null(strstr(help, "--bitrate"));
	cr_assert_str_eq(ctl_ok("receive", "-h")->out, help);
}

Test(usage, version_is_the_packages)
{
	cr_assert_str_eq(ctl_ok("--version")->out, "wavemendctl " PACKAGE_VERSION "\n");
}

Test(usage, a_misspelt_name_lists_the_valid_ones)
{
	assert_bad_usage("encode, channel, decode", "encdoe");
	assert_bad_usage(" --bitrate ", "encode", "a", "b", "--bitrat=1");
	assert_bad_usage("no option -x", "encode", "-x");
	assert_bad_usage("decode has no option --bpp", "--bpp", "1", "decode", "a", "b");
	assert_bad_usage("no option --detach", "encode", "a", "b", "--detach");
}

Test(usage, missing_and_surplus_words_are_named)
{
	assert_contains(run_expect(run_program(build_path("wavemendctl")), 2)->err, "no command");
	assert_bad_usage("decode IN.wvm OUT", "decode", "a");
	assert_bad_usage("'c' is one operand too many", "decode", "a", "b", "c");
	assert_bad_usage("--fec needs a value", "encode", "a", "b", "--fec");
	assert_bad_usage("--json takes no value", "jobs", "--json=1");
	assert_bad_usage("'fec' is not KEY=VALUE", "swap", "tv", "fec");
}

Test(usage, the_choice_of_daemon_must_be_clear)
{
	assert_bad_usage("choose one of", "plugins", "--system", "--user");
	assert_bad_usage("choose one of", "plugins", "--user", "--no-sandbox");
	setenv("WAVEMEND_BUS", "session", 1);
	assert_bad_usage("system, user or private", "plugins");
}

static void assert_no_daemon(struct run *run)
{
	assert_contains(run_expect(run, 1)->err, "no daemon is running");
}

Test(usage, commands_about_running_jobs_never_fall_back)
{
	static const char *const choices[] = { "", "private", "user", "system" };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		setenv("WAVEMEND_BUS", choices[i], 1);
		assert_no_daemon(ctl("jobs"));
		assert_no_daemon(ctl("swap", "tv", "bpp=1"));
		assert_no_daemon(ctl("reload", "fec-crc"));
		assert_no_daemon(ctl("receive", "in.wvm", "out.y4m", "--detach"));
	}
	cr_assert_eq(file_size("out.y4m"), -1);
}

Test(usage, a_report_that_cannot_be_written_is_a_failure)
{
	assert_contains(run_expect(run_shell("wavemendctl --help >/dev/full"), 1)->err,
			"No space left");
}

Test(usage, a_sweep_checks_its_grid_before_any_work)
{
	file_write("in.y4m", "", 0);
	assert_bad_usage("nothing to sweep", "sweep", "in.y4m");
	assert_bad_usage("KEY=VALUES", "sweep", "in.y4m", "--vary", "bpp");
	assert_bad_usage("profile, bpp, bitrate", "sweep", "in.y4m", "--vary", "bbp=1");
	assert_bad_usage("has no parameters", "sweep", "in.y4m", "--vary", "bpp.x=1");
	assert_bad_usage("a value is empty", "sweep", "in.y4m", "--vary", "bpp=1,,2");
	assert_bad_usage("FROM:STEP:TO", "sweep", "in.y4m", "--vary", "bpp=1:0:2");
	assert_bad_usage("FROM:STEP:TO", "sweep", "in.y4m", "--vary", "bpp=2:1");
	assert_bad_usage("varied twice", "sweep", "in.y4m", "--vary", "bpp=1", "--vary", "bpp=2");
	assert_bad_usage("at most 100000", "sweep", "in.y4m", "--vary=bpp=1:999",
			 "--vary=seed=1:999");
	assert_bad_usage("LABEL: OPTIONS", "sweep", "in.y4m", "--compare", "--fec crc:bits=0");
	assert_bad_usage("'csv' is not one of", "sweep", "in.y4m", "--compare", "a: --csv");
	assert_bad_usage("has this label", "sweep", "in.y4m", "--compare=a:", "--compare=a: gof=1");
	assert_bad_usage("regular file", "sweep", "-", "--vary", "bpp=1");
	assert_bad_usage("one of --csv and", "sweep", "in.y4m", "--vary=bpp=1", "--csv", "--json");
	assert_bad_usage(".svg or .png", "sweep", "in.y4m", "--vary=bpp=1", "--plot", "a.pdf");
}

Test(usage, a_missing_gnuplot_is_named_before_any_work)
{
	file_write("in.y4m", "", 0);
	setenv("PATH", "/nonexistent", 1);
	assert_contains(run_expect(ctl("sweep", "in.y4m", "--vary=bpp=1", "--plot=a.svg"), 1)->err,
			"needs gnuplot");
	cr_assert_eq(file_size("a.svg"), -1);
}
