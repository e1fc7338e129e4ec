/* Outputs appear whole or not at all, and never take an input's place. */
#include "ctl/files.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "base/io.h"
#include "tests/support/run.h"

SCRATCH_SUITE(files, 300);

static struct error error;

static void write_output(const char *path, bool commit)
{
	AUTO_FILE struct file file = FILE_CLOSED;

	assert_ok(file_open_output(&file, path, NULL, 0, &error));
	cr_assert_eq(io_write(file.fd, "new", 3), 0);
	if (commit)
		assert_ok(file_commit(&file, &error));
}

static void assert_holds(const char *path, const char *expected)
{
	AUTO_FREE char *text = file_read(path, NULL);

	cr_assert_str_eq(text, expected);
}

static void assert_folder_has(const char *listing)
{
	cr_assert_str_eq(run_program("ls", "-A")->out, listing);
}

static mode_t mode_of(const char *path)
{
	struct stat status;

	cr_assert_eq(lstat(path, &status), 0);
	return status.st_mode;
}

Test(files, an_abandoned_output_leaves_no_trace)
{
	file_write("old", "older", 5);
	write_output("old", false);
	write_output("fresh", false);
	assert_holds("old", "older");
	assert_folder_has("old\n");
}

Test(files, a_replaced_file_keeps_its_mode_and_a_new_one_follows_the_umask)
{
	file_write("old", "older", 5);
	cr_assert_eq(chmod("old", 0604), 0);
	umask(027);
	write_output("old", true);
	write_output("fresh", true);
	assert_holds("old", "new");
	cr_assert_eq(mode_of("old"), S_IFREG | 0604);
	cr_assert_eq(mode_of("fresh"), S_IFREG | 0640);
	assert_folder_has("fresh\nold\n");
}

Test(files, links_are_followed_even_to_a_file_that_is_not_there_yet)
{
	run_expect(run_shell("mkdir a b && ln -s ../b/video a/link && ln -s a/link first"), 0);
	write_output("first", true);
	assert_holds("b/video", "new");
	cr_assert(S_ISLNK(mode_of("first")) && S_ISLNK(mode_of("a/link")));
}

Test(files, a_fifo_is_written_directly)
{
	AUTO_CLOSE int reader = mkfifo("fifo", 0600) ? -1 : open("fifo", O_RDONLY | O_NONBLOCK);
	char text[4] = "";

	write_output("fifo", true);
	cr_assert_eq(read(reader, text, sizeof(text)), 3);
	cr_assert(S_ISFIFO(mode_of("fifo")));
}

Test(files, an_input_is_never_an_output_under_any_name)
{
	static const char *const names[] = { "in", "./in", "hard", "soft" };
	AUTO_FILE struct file input = FILE_CLOSED;

	run_expect(run_shell("printf video >in && ln in hard && ln -s in soft"), 0);
	assert_ok(file_open_input(&input, "in", &error));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		AUTO_FILE struct file output = FILE_CLOSED;

		cr_assert_eq(file_open_output(&output, names[i], &input, 1, &error), ERROR_OPTION);
	}
	assert_holds("in", "video");
}

Test(files, two_outputs_cannot_share_a_name)
{
	AUTO_FILE struct file first = FILE_CLOSED, second = FILE_CLOSED;

	assert_ok(file_open_output(&first, "out", NULL, 0, &error));
	cr_assert_eq(file_open_output(&second, "./out", &first, 1, &error), ERROR_OPTION);
}

Test(files, a_path_that_cannot_be_an_output_gives_the_cause)
{
	static const char *const cases[][2] = {
		{ "none/out", "none/out: No such file" },
		{ "none/", "No such file" },
		{ ".", "Is a directory" },
		{ "loop", "Too many levels" },
		{ "", "No such file" },
	};

	cr_assert_eq(symlink("loop", "loop"), 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		AUTO_FILE struct file file = FILE_CLOSED;

		cr_assert_eq(file_open_output(&file, cases[i][0], NULL, 0, &error), ERROR_IO);
		assert_contains(error.message, cases[i][1]);
	}
}
