/* Parses and checks the command line. */
#include "supervisor/arguments.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/text.h"
#include "base/util.h"

static const char usage[] =
	"Usage: wavemendd [OPTION...]\n"
	"Runs wavemend's jobs and keeps its plugins, for clients on D-Bus.\n"
	"\n"
	"  --system          serve the system bus (the default)\n"
	"  --user            serve the user's bus\n"
	"  --private FD      serve the one client on this socket, and exit when it goes\n"
	"  --config FILE     read this in place of wavemend.conf\n"
	"  --plugin-dir DIR  also load the modules in DIR (not on the system bus)\n"
	"  --no-sandbox      run plugins unconfined, for debuggers (not on the system bus)\n"
	"  --version         print the version\n"
	"  --help            print this\n";

static const struct option options[] = {
	{ "system", no_argument, NULL, 's' },
	{ "user", no_argument, NULL, 'u' },
	{ "private", required_argument, NULL, 'p' },
	{ "config", required_argument, NULL, 'c' },
	{ "plugin-dir", required_argument, NULL, 'd' },
	{ "no-sandbox", no_argument, NULL, 'n' },
	{ "version", no_argument, NULL, 'V' },
	{ "help", no_argument, NULL, 'h' },
	{ 0 },
};

static int set_peer(struct arguments *arguments, const char *text, struct error *error)
{
	struct stat status;
	int64_t fd;

	if (!text_to_integer(text, &fd) || fd < 0 || fd > INT_MAX || fstat((int)fd, &status) < 0 ||
	    !S_ISSOCK(status.st_mode))
		return fail(error, ERROR_OPTION, "--private: '%s' is not a socket's descriptor",
			    text);
	arguments->mode = MODE_PRIVATE;
	arguments->peer = (int)fd;
	return 1;
}

static int add_folder(struct arguments *arguments, const char *path, struct error *error)
{
	AUTO_FREE char *folder = realpath(path, NULL);
	struct stat status;

	if (!folder || stat(folder, &status) < 0)
		return fail(error, ERROR_OPTION, "--plugin-dir: %s: %m", path);
	if (!S_ISDIR(status.st_mode))
		return fail(error, ERROR_OPTION, "--plugin-dir: %s is not a folder", path);
	if (json_array_append_new(arguments->plugin_folders, json_string_nocheck(folder)) < 0)
		return fail_memory(error);
	return 1;
}

static int take_option(struct arguments *arguments, int letter, const char *word,
		       struct error *error)
{
	switch (letter) {
	case 's':
	case 'u':
		arguments->mode = letter == 'u' ? MODE_USER : MODE_SYSTEM;
		return 1;
	case 'p':
		return set_peer(arguments, optarg, error);
	case 'c':
		arguments->config = optarg;
		return 1;
	case 'd':
		return add_folder(arguments, optarg, error);
	case 'n':
		arguments->no_sandbox = true;
		return 1;
	case 'V':
		puts("wavemendd " PACKAGE_VERSION);
		return 0;
	case 'h':
		fputs(usage, stdout);
		return 0;
	case ':':
		return fail(error, ERROR_OPTION, "%s needs a value; try --help", word);
	default:
		return fail(error, ERROR_OPTION, "unknown option '%s'; try --help", word);
	}
}

int arguments_parse(struct arguments *arguments, int argc, char **argv, struct error *error)
{
	*arguments = (struct arguments){ .peer = -1, .plugin_folders = json_array() };
	for (;;) {
		const char *word = argv[optind];
		const int letter = getopt_long(argc, argv, "+:h", options, NULL);
		int r;

		if (letter < 0)
			break;
		r = take_option(arguments, letter, word, error);
		if (r <= 0)
			return r;
	}
	if (optind < argc)
		return fail(error, ERROR_OPTION, "unexpected '%s'; try --help", argv[optind]);
	if (arguments->mode != MODE_SYSTEM)
		return 1;
	if (arguments->no_sandbox)
		return fail(error, ERROR_OPTION, "--no-sandbox needs --user or --private");
	if (json_array_size(arguments->plugin_folders))
		return fail(error, ERROR_OPTION,
			    "--plugin-dir needs --user or --private; on the system bus, set "
			    "plugin-dir in wavemend.conf");
	return 1;
}
