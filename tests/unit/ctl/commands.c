/* The file commands and the listings, through a daemon on a bus and a private one. */
#include <fcntl.h>
#include <pty.h>

#include "base/io.h"
#include "tests/support/bus.h"

#define WIDTH	   64
#define HEIGHT	   48
#define FRAMES	   4
#define FRAME_SIZE (WIDTH * HEIGHT * 3 / 2)
#define CODING	   "--profile=erc", "--partitioner=erc:substreams=2", "--gof=2", "--bpp=2"

static void set_up(void)
{
	const struct wm_format format = test_format(WIDTH, HEIGHT, 3, 8);

	scratch_enter();
	write_test_video("in.y4m", &format, FRAMES, 1);
}

/* Each private daemon self-tests every module, so tests of many commands share one on a bus. */
static void set_up_with_bus(void)
{
	set_up();
	bus_start();
	bus_start_daemon("--user", "");
}

TestSuite(commands, .init = set_up_with_bus, .fini = scratch_leave, .timeout = 300);
TestSuite(private_daemon, .init = set_up, .fini = scratch_leave, .timeout = 300);

static void assert_starts_with(const char *path, const char *magic)
{
	AUTO_FREE char *data = file_read(path, NULL);

	cr_assert(!strncmp(data, magic, strlen(magic)), "%s does not start with %s", path, magic);
}

Test(commands, the_extension_chooses_the_container)
{
	const struct wm_format grey = test_format(WIDTH, HEIGHT, 1, 8);
	const json_t *report;

	write_test_video("grey.y4m", &grey, 1, 1);
	report = ctl_json("encode", "grey.y4m", "s.wvm", CODING);
	cr_assert_eq(json_number_at(report, "bytes"), file_size("s.wvm"));
	ctl_ok("decode", "s.wvm", "out.YUV");
	cr_assert_eq(file_size("out.YUV"), (off_t)WIDTH * HEIGHT);
	ctl_ok("decode", "s.wvm", "out.pgm");
	assert_starts_with("out.pgm", "P5");
	ctl_ok("decode", "s.wvm", "out");
	assert_starts_with("out", "YUV4MPEG2");
	ctl_ok("decode", "s.wvm", "out", "--container", "pgm");
	assert_starts_with("out", "P5");
	cr_assert_eq(ctl_ok("decode", "s.wvm", "-", "--container", "raw")->out_size,
		     (size_t)WIDTH * HEIGHT);
}

Test(commands, a_report_keeps_out_of_the_way_of_a_stream)
{
	const struct run *piped = ctl_ok("encode", "in.y4m", "-", "--json", CODING);
	AUTO_JSON json_t *report = json_loads(piped->err, 0, NULL);

	cr_assert_eq(json_number_at(report, "bytes"), piped->out_size);
	cr_assert_eq(ctl_ok("encode", "in.y4m", "/dev/stdout", CODING)->out_size, piped->out_size);
	assert_contains(ctl_ok("encode", "in.y4m", "/dev/null", CODING)->out, "Bits a pixel");
}

Test(commands, damage_is_a_success_with_a_summary)
{
	const json_t *channel;
	struct run *decode;

	ctl_ok("encode", "in.y4m", "s.wvm", CODING, "--fec=crc");
	decode = ctl_ok("decode", "s.wvm", "clean.yuv");
	cr_assert_str_empty(decode->err);
	channel = ctl_json("channel", "s.wvm", "hit.wvm", "--channel=bsc:ber=0.002",
			   "--channel=clean");
	assert_contains(json_string_value(json_at(channel, "channel")), "+clean");
	decode = ctl_ok("decode", "hit.wvm", "hit.yuv");
	assert_contains(decode->err, "packets failed");
	cr_assert_eq(file_size("hit.yuv"), (off_t)FRAMES * FRAME_SIZE);
	assert_contains(ctl_ok("info", "hit.wvm")->out, "From frame 0");
}

Test(private_daemon, any_file_name_works)
{
	const char *name = "-caf\xe9 \xc3\xa9\n.y4m";

	cr_assert_eq(rename("in.y4m", name), 0);
	cr_assert_str_eq(json_string_value(json_at(ctl_json("encode", CODING, "--", name, "--json"),
						   "sources.0.name")),
			 "-caf? é?.y4m");
	cr_assert_gt(file_size("--json"), 0);
}

Test(commands, a_failure_names_its_cause_and_spares_the_old_output)
{
	file_write("old", "precious", 8);
	file_write("text", "not video at all\n", 17);
	assert_contains(run_expect(ctl("encode", "none", "old"), 1)->err, "none: No such file");
	assert_contains(run_expect(ctl("encode", "text", "old"), 1)->err, "text");
	assert_contains(run_expect(ctl("encode", "in.y4m", "old", "--fec=rpcp"), 2)->err, "rcpc");
	assert_contains(run_expect(ctl("encode", "in.y4m", "old", "--gof=0"), 2)->err, "gof");
	assert_contains(run_expect(ctl("encode", "old", "old"), 2)->err, "same file");
	assert_contains(run_expect(ctl("encode", "in.y4m", "udp://127.0.0.1:9"), 2)->err, "URL");
	assert_contains(run_expect(ctl("encode", "in.y4m", "/dev/full", CODING), 1)->err,
			"No space left");
	assert_starts_with("old", "precious");
}

/* Returns once the job has read from its input, a pipe that stays open. */
static struct run *start_stalled_encode(int *writer)
{
	size_t size;
	AUTO_FREE char *video = file_read("in.y4m", &size);
	struct run *run;
	int fds[2], waiting;

	cr_assert_eq(pipe2(fds, O_CLOEXEC), 0);
	cr_assert_eq(io_write(fds[1], video, size), 0);
	run = run_start(ARGV(build_path("wavemendctl"), "encode", "-", "old", CODING), fds[0], -1);
	while (!ioctl(fds[0], FIONREAD, &waiting) && waiting)
		usleep(5000);
	close(fds[0]);
	*writer = fds[1];
	return run;
}

Test(private_daemon, an_interrupt_spares_the_old_output_even_if_the_input_ends_with_it)
{
	AUTO_CLOSE int writer = -1;
	struct run *run;

	file_write("old", "precious", 8);
	run = start_stalled_encode(&writer);
	kill(-run->pid, SIGINT); /* the whole group, as a terminal does */
	close_fd(&writer);
	cr_assert_str_eq(run_expect(run, 1)->err, "wavemendctl: interrupted\n");
	assert_starts_with("old", "precious");
}

Test(private_daemon, an_interrupt_ends_a_job_that_waits_for_input)
{
	AUTO_CLOSE int writer = -1;

	run_expect(run_stop(start_stalled_encode(&writer), SIGTERM), 1);
	cr_assert_str_eq(run_program("ls", "-A")->out, "in.y4m\n");
}

Test(private_daemon, its_death_is_noticed_and_spares_the_old_output)
{
	AUTO_CLOSE int writer = -1;
	struct run *run;

	file_write("old", "precious", 8);
	run = start_stalled_encode(&writer);
	if (run_shell("kill -KILL $(</proc/%d/task/%d/children)", run->pid, run->pid)->status)
		cr_skip_test("this kernel does not list a process's children");
	assert_contains(run_expect(run, 1)->err, "private daemon has gone away");
	assert_starts_with("old", "precious");
}

Test(commands, a_terminal_gets_progress_but_no_binary)
{
	AUTO_CLOSE int master = -1, terminal = -1;
	char shown[4096] = "";

	cr_assert_eq(openpty(&master, &terminal, NULL, NULL, NULL), 0);
	assert_contains(
		run_expect(run_start(ARGV(build_path("wavemendctl"), "encode", "in.y4m", "-"), -1,
				     terminal),
			   2)
			->err,
		"standard output is a terminal");
	assert_contains(
		run_expect(run_start(ARGV(build_path("wavemendctl"), "info", "-"), terminal, -1), 2)
			->err,
		"standard input is a terminal");
	setenv("TERM", "xterm", 1);
	run_start(ARGV("sh", "-c", "exec \"$0\" send in.y4m /dev/null --bpp=2 --loop 2>&1",
		       build_path("wavemendctl")),
		  -1, terminal);
	cr_assert_gt(read(master, shown, sizeof(shown) - 1), 0);
	assert_contains(shown, "\r\033[Ksend: ");
}

Test(commands, a_plugin_gets_the_file_that_its_parameter_names)
{
	const json_t *report;

	ctl_ok("encode", "in.y4m", "s.wvm", CODING);
	file_write("100% lost,1", "1\n", 2);
	report =
		ctl_json("channel", "s.wvm", "out.wvm", "--channel=clean+trace:file=./100% lost,1");
	cr_assert_eq(json_number_at(report, "link_frames_lost"),
		     json_number_at(report, "link_frames"));
	assert_contains(
		run_expect(ctl("channel", "s.wvm", "o", "--channel=trace:file=none"), 1)->err,
		"none: No such file");
	assert_contains(
		run_expect(ctl("channel", "s.wvm", "o", "--channel=trace:file=/dev/zero"), 1)->err,
		"at most 4 MiB");
}

Test(commands, simulate_shows_what_its_json_holds)
{
	const json_t *report =
		ctl_json("simulate", "in.y4m", CODING, "--output=out.yuv", "--picture=p.png");
	const char *table = ctl_ok("simulate", "in.y4m", CODING, "--per-frame")->out;
	char number[32];

	snprintf(number, sizeof(number), " %.2f ", json_number_at(report, "sources.0.psnr.v.mean"));
	assert_contains(table, number);
	snprintf(number, sizeof(number), " 3   %.2f ",
		 json_number_at(report, "sources.0.psnr.y.frames.3"));
	assert_contains(table, number);
	cr_assert_eq(file_size("out.yuv"), (off_t)FRAMES * FRAME_SIZE);
	assert_starts_with("p.png", "\x89PNG");
}

Test(private_daemon, plugins_shows_why_a_module_was_rejected)
{
	const char *listing;

	run_expect(
		run_shell("mkdir -m 755 more && echo text >more/fec-bogus.so && chmod 644 more/*"),
		0);
	listing = ctl_ok("plugins", "--plugin-dir", "more")->out;
	assert_contains(listing, "rcpc");
	assert_contains(listing, "REJECTED MODULE");
	assert_contains(strstr(listing, "REJECTED MODULE"), "fec-bogus");
	assert_contains(run_expect(ctl("plugins", "--plugin-dir=none"), 1)->err,
			"none: No such file");
}

Test(commands, inspect_finds_every_kind_of_a_name)
{
	const json_t *one = ctl_json("inspect", "erasure/none");

	cr_assert_eq(json_array_size(one), 1);
	cr_assert_str_eq(json_string_value(json_at(one, "0.kind")), "erasure");
	cr_assert_gt(json_array_size(ctl_json("inspect", "none")), 1);
	assert_contains(ctl_ok("inspect", "rcpc")->out, "2/3");
	assert_contains(run_expect(ctl("inspect", "rpcp"), 2)->err, " rcpc");
}

Test(private_daemon, profiles_marks_the_default)
{
	assert_contains(ctl_ok("profiles")->out, "broadcast (default)");
}

Test(private_daemon, profiles_shows_a_mistake_apart_from_the_description)
{
	const struct run *run =
		run_shell("mkdir -p wavemend/profiles && export XDG_CONFIG_HOME=$PWD && "
			  "printf '[profile]\\ngof 8' >wavemend/profiles/mine.ini && "
			  "wavemendctl profiles && wavemendctl profiles --json");

	assert_contains(run->out, "mine: unusable: ");
	assert_contains(strstr(run->out, "\"mistake\": \"/"), "mine.ini:2: ");
}

Test(private_daemon, with_no_bus_a_private_daemon_serves_and_says_what_it_cannot_do)
{
	struct run *run;

	unsetenv("WAVEMEND_BUS");
	run = ctl_start("send", "in.y4m", "/dev/null", "--loop", "--name=tv", "--json", CODING);
	run_await(run, "swap cannot reach it");
	json_at(run_json(run_expect(run_stop(run, SIGINT), 0)), "frames");
}
