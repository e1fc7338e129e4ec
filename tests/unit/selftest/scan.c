/* The real worker scans sound and unsound modules. */
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <sys/wait.h>

#include "base/io.h"
#include "base/protocol.h"
#include "tests/support/run.h"
#include "tests/unit/selftest/sanitized.h"

TestSuite(scan, .timeout = 120);

#define AUTO_SCAN CLEANUP(scan_release)

struct scan {
	pid_t pid;
	int socket;
	int status;
	struct message answer;
	const char *message; /* of the error, or "" */
};

static struct scan scan_start(const void *module, size_t size, bool sandbox)
{
	AUTO_CLOSE int copy = io_sealed_copy("module", module, size);
	const char *const argv[] = { build_path("wavemend-worker"), "--scan",
				     sandbox ? NULL : "--no-sandbox", NULL };
	struct scan scan = { 0 };
	int ends[2];

	cr_assert_eq(message_socket_pair(ends), 0);
	scan.socket = ends[0];
	scan.pid = spawn(argv, (int[]){ ends[1], copy }, 2);
	cr_assert_gt(scan.pid, 0);
	close(ends[1]);
	return scan;
}

static struct scan scan_finish(struct scan scan)
{
	cr_assert_geq(message_receive(scan.socket, &scan.answer), 0);
	cr_assert_eq(waitpid(scan.pid, &scan.status, 0), scan.pid);
	scan.message = json_get_string(scan.answer.body, "message");
	close(scan.socket);
	return scan;
}

static struct scan scan_start_file(const char *path, bool sandbox)
{
	size_t size;
	AUTO_FREE char *module = file_read(path, &size);

	return scan_start(module, size, sandbox);
}

static struct scan scan_specimen(const char *name, bool sandbox)
{
	char path[64];

	snprintf(path, sizeof(path), "tests/plugins/%s.so", name);
	return scan_finish(scan_start_file(build_path(path), sandbox));
}

static void scan_release(struct scan *scan)
{
	message_release(&scan->answer);
}

static void assert_accepted(const struct scan *scan, const char *name)
{
	cr_assert_eq(scan->status, 0, "%s ended with status %#x", name, scan->status);
	cr_assert_str_eq(scan->answer.type, "scanned");
	cr_assert_gt(json_array_size(json_object_get(scan->answer.body, "algorithms")), 0, "%s: %s",
		     name, scan->message);
}

Test(scan, every_shipped_module_passes_with_vector_and_with_scalar_code)
{
	glob_t modules;

	cr_assert_eq(glob(build_path("plugins/*.so"), 0, NULL, &modules), 0);
	for (size_t i = 0; i < 2 * modules.gl_pathc; i++) {
		const char *path = modules.gl_pathv[i % modules.gl_pathc];
		AUTO_SCAN struct scan scan = scan_finish(scan_start_file(path, CAN_SANDBOX));

		assert_accepted(&scan, path);
		if (i + 1 == modules.gl_pathc)
			setenv("WAVEMEND_CPU", "scalar", 1);
	}
	globfree(&modules);
}

Test(scan, a_module_with_longer_structs_is_described_as_it_declares_itself)
{
	AUTO_SCAN struct scan scan = scan_specimen("newer", CAN_SANDBOX);
	AUTO_JSON json_t *expected = json_pack(
		"[{ss ss ss ss si si s[s] s[] s[{ss ss ss ss ss si si} {ss ss ss ss ss s[ss]}]}]",
		"kind", "transform", "name", "newer", "driver", "newer-c", "summary",
		"Comes from the future", "priority", -5, "revision", 7, "offers", "pixels", "needs",
		"parameters", "name", "first", "type", "int", "scope", "format", "help", "a number",
		"default", "3", "min", -1, "max", 9, "name", "second", "type", "choice", "scope",
		"decoder", "help", "a word", "default", "b", "choices", "a", "b");

	assert_accepted(&scan, "newer");
	cr_assert(json_equal(json_object_get(scan.answer.body, "algorithms"), expected));
}

Test(scan, the_faulty_fec_passes_with_its_defaults)
{
	AUTO_SCAN struct scan scan = scan_specimen("faulty", CAN_SANDBOX);

	assert_accepted(&scan, "faulty");
}

Test(scan, an_unsound_module_is_rejected_with_the_reason)
{
	static const char *const cases[][2] = {
		{ "wrong-abi", "built for ABI version 2" },
		{ "no-symbol", "does not export wavemend_module" },
		{ "create-fails", "transform eager: could not start" },
		{ "wrong-transform", "transform wrong: coefficients that are all zero must give" },
		{ "wrong-partitioner", "partitioner wrong: gave a tree to substream 3 of 2" },
		{ "wrong-entropy", "corrupt, but decode() must succeed on any bytes" },
		{ "wrong-allocator", "allocator wrong: its plan costs more than the budget" },
		{ "wrong-erasure", "erasure wrong: decode() marked a wrong byte as sound" },
		{ "wrong-fec", "fec wrong: decode() must give an undamaged packet back" },
		{ "wrong-channel", "not on batches or earlier calls" },
		{ "wrong-conceal", "conceal wrong: wrote outside a buffer" },
		{ "wrong-mrf", "mrf wrong: " },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		AUTO_SCAN struct scan scan = scan_specimen(cases[i][0], CAN_SANDBOX);
		struct error error;

		assert_contains(scan.message, cases[i][1]);
		cr_assert_eq(json_get_error(scan.answer.body, &error), ERROR_PLUGIN);
	}
}

Test(scan, a_file_that_is_no_library_or_is_half_copied_is_rejected_without_a_crash)
{
	static const char text[128] = "This is not a shared library.";
	AUTO_FREE char *module = file_read(build_path("tests/plugins/faulty.so"), NULL);
	AUTO_SCAN struct scan prose = scan_finish(scan_start(text, sizeof(text), CAN_SANDBOX));
	AUTO_SCAN struct scan half = scan_finish(scan_start(module, 5000, CAN_SANDBOX));

	cr_assert_str_eq(prose.message, "it cannot be loaded: invalid ELF header");
	cr_assert_str_eq(half.message, "the file is cut short");
}

Test(scan, a_constructor_opens_files_and_sockets_only_without_the_sandbox)
{
	AUTO_SCAN struct scan file = scan_specimen("constructor-open", false);
	AUTO_SCAN struct scan socket = scan_specimen("constructor-socket", false);

	assert_contains(file.message, "could open a file");
	assert_contains(socket.message, "could make a socket");
}

Test(scan, the_sandbox_binds_constructors, .init = need_sandbox)
{
	AUTO_SCAN struct scan file = scan_specimen("constructor-open", true);
	AUTO_SCAN struct scan socket = scan_specimen("constructor-socket", true);
	AUTO_SCAN struct scan program = scan_specimen("constructor-exec", true);

	assert_contains(file.message, "could not open a file: Permission denied");
	cr_assert(WIFSIGNALED(socket.status) && WTERMSIG(socket.status) == SIGSYS);
	cr_assert(WIFSIGNALED(program.status) && WTERMSIG(program.status) == SIGSYS);
}

Test(scan, a_constructor_that_loops_gives_no_answer_until_it_is_killed)
{
	const struct scan started =
		scan_start_file(build_path("tests/plugins/constructor-loop.so"), CAN_SANDBOX);
	const int ready = poll(&(struct pollfd){ started.socket, POLLIN, 0 }, 1, 200);
	AUTO_SCAN struct scan scan = { 0 };

	kill(started.pid, SIGKILL);
	scan = scan_finish(started);
	cr_assert(!ready && !scan.answer.body && WTERMSIG(scan.status) == SIGKILL);
}
