/* Serial lines, for which pseudo-terminals stand in. */
#include "ctl/serial.h"

#include <pty.h>

#include "base/io.h"
#include "link/transport/transport.h"
#include "tests/support/run.h"

SCRATCH_SUITE(serial, 120);

#define CODING "--gof=2", "--bpp=4", "--frame-size=200", "--partitioner=erc:substreams=2"

static int master, line;
static char path[64];
static int warnings;

static void open_line(void)
{
	write_test_video("in.y4m", (struct wm_format[]){ test_format(64, 48, 1, 8) }, 4, 1);
	cr_assert_eq(openpty(&master, &line, path, NULL, NULL), 0);
}

static bool is_cooked(void)
{
	struct termios mode;

	cr_assert_eq(tcgetattr(line, &mode), 0);
	return mode.c_lflag & ICANON;
}

Test(serial, every_byte_crosses_in_both_directions_and_none_is_echoed)
{
	uint8_t all[256], got[sizeof(all)];
	struct error error;

	open_line();
	for (size_t i = 0; i < sizeof(all); i++)
		all[i] = i;
	assert_ok(serial_prepare(&(struct file){ .name = path, .fd = line }, &error));
	for (int i = 0; i < 2; i++) {
		cr_assert_geq(io_write(i ? line : master, all, sizeof(all)), 0);
		cr_assert_eq(io_read(i ? master : line, got, sizeof(got)), sizeof(got));
		cr_assert_arr_eq(got, all, sizeof(all));
	}
}

Test(serial, a_sender_makes_its_line_raw)
{
	open_line();
	cr_assert_str_empty(ctl_ok("send", "in.y4m", path, CODING)->err);
	cr_assert_not(is_cooked());
}

Test(serial, a_receiver_gets_from_a_line_what_it_would_from_a_file)
{
	struct run *receiver;

	open_line();
	ctl_ok("encode", "in.y4m", "in.wvm", CODING);
	ctl_ok("decode", "in.wvm", "file.y4m");
	receiver = ctl_start("receive", path, "line.y4m", "--timeout=1");
	while (is_cooked())
		usleep(10000);
	run_expect(run_wait(run_start(ARGV("cat", "in.wvm"), -1, master)), 0);
	run_expect(run_wait(receiver), 0);
	cr_assert(files_equal("file.y4m", "line.y4m"));
}

Test(serial, the_users_own_terminal_is_refused_and_stays_cooked)
{
	open_line();
	assert_contains(
		run_expect(run_shell("setsid -w -c wavemendctl send in.y4m /dev/tty <%s", path), 2)
			->err,
		"your own terminal");
	run_expect(run_shell("wavemendctl receive %s out.y4m 2>%s", path, path), 2);
	cr_assert(is_cooked());
}

static void count_warning(const char *message)
{
	assert_contains(message, "not in raw mode");
	warnings++;
}

Test(serial, a_bus_clients_cooked_line_gets_one_warning)
{
	struct transport transport;

	open_line();
	transport = transport_of(line, path);
	transport.notify = count_warning;
	transport_tend(&transport, 1);
	transport_tend(&transport, 2);
	cr_assert_eq(warnings, 1);
}
