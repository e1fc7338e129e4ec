/* Plugins, bus clients and streams of the first release keep working. */
#include "tests/support/bus.h"
#include "tests/system/clip.h"

static void set_up(void)
{
	scratch_enter();
	test_plain_build_only();
}

TestSuite(frozen, .init = set_up, .fini = scratch_leave, .timeout = 600);

#define FROZEN(file) source_path("tests/frozen/" file)

/* Compares a copy of abi/, after a sed script has changed one of its files, with the pinned list.
 */
static struct run *compare_changed(const char *file, const char *change)
{
	return run_shell("rm -rf abi && cp -r --no-preserve=mode '%s' . && sed -i '%s' abi/%s && "
			 "'%s' compare abi '%s'",
			 source_path("abi"), change, file, FROZEN("interface.sh"),
			 FROZEN("interface.txt"));
}

static void assert_silent(const struct run *run)
{
	cr_assert(!run->status && !run->out[0], "%s%s", run->out, run->err);
}

/* Another test holds the daemon's own introspection to the file in abi/. */
Test(frozen, the_layouts_on_64_and_32_bits_the_constants_and_the_bus_api_stand)
{
	assert_silent(run_program(FROZEN("interface.sh"), "compare", source_path("abi"),
				  FROZEN("interface.txt")));
}

Test(frozen, the_comparison_allows_growth_and_nothing_else)
{
	static const char *const breaks[][3] = {
		{ "wavemend/param.h", "s/size_t size;/uint64_t size;/", "wm_value.size" },
		{ "wavemend/erasure.h", "s/uint32_t data_lanes;/&int more;/", "a plain value" },
		{ "wavemend/channel.h", "s/uint32_t lost;/&int more;/", "inside the old size" },
		{ "wavemend/module.h", "s/WM_KIND_FEC,/WM_KIND_NEW, &/", "constant WM_KIND_FEC 5" },
		{ "org.wavemend.Daemon1.xml", "s/a(ssh)/a(sh)/", "Daemon1.StartJob" },
	};

	assert_silent(
		compare_changed("wavemend/partitioner.h", "s/owner.WM_MAX_PLANES.;/&int more;/"));
	for (size_t i = 0; i < ARRAY_SIZE(breaks); i++)
		assert_contains(run_expect(compare_changed(breaks[i][0], breaks[i][1]), 1)->out,
				breaks[i][2]);
}

Test(frozen, plugins_of_the_first_headers_and_of_later_ones_work)
{
	run_expect(run_shell("cp --no-preserve=mode '%s'/* . && cp '%s' . && "
			     "MAKEFLAGS= make -s CFLAGS= PLUGIN_FLAGS='-shared -fPIC -I\"%s\"' && "
			     "wavemendctl encode '%s' s.wvm --size 48x32 --format yuv420p --bpp 8 "
			     "--plugin-dir . "
			     "--partitioner diagonal --entropy runs --fec repeat --conceal nearest "
			     "--design outage && "
			     "wavemendctl decode s.wvm out.yuv --plugin-dir . && wavemendctl check "
			     "newer.so",
			     source_path("examples/plugins"), build_path("tests/plugins/newer.so"),
			     FROZEN("abi"), FROZEN("streams/source.yuv")),
		   0);
	cr_assert_eq(file_size("out.yuv"), file_size(FROZEN("streams/source.yuv")));
}

Test(frozen, every_format_revision_has_a_stream)
{
	const struct run *run =
		run_shell("'%s' missing '%s'", FROZEN("streams.sh"), FROZEN("streams"));

	cr_assert(!run->status && !run->out[0], "`make freeze` adds these:\n%s%s", run->out,
		  run->err);
}

Test(frozen, every_stream_decodes_as_well_as_it_did)
{
	struct run *daemon;

	bus_start();
	daemon = bus_start_daemon("--user", "");
	assert_silent(run_shell("'%s' verify '%s'", FROZEN("streams.sh"), FROZEN("streams")));
	bus_stop_daemon(daemon);
}

/* The streams above are too small for whole groups, deep pyramids, several tiles or real motion.
 * These are the profiles at 0.25 bit/pixel (jscc at 0.4), with the luma PSNR of their day. */
Test(frozen, a_larger_stream_of_each_profile_decodes_as_well_as_it_did)
{
	static const struct {
		const char *file;
		double psnr;
	} streams[] = {
		{ "broadcast.wvm", 29.00 }, { "erc.wvm", 28.96 },  { "fast.wvm", 28.22 },
		{ "quality.wvm", 29.79 },   { "jscc.wvm", 26.63 },
	};
	const struct wm_format format = test_format(202, 150, 3, 8);

	write_test_video("in.y4m", &format, 19, 1);
	for (size_t i = 0; i < ARRAY_SIZE(streams); i++) {
		assert_silent(run_shell("wavemendctl decode '%s/%s' out.y4m >/dev/null",
					FROZEN("profiles"), streams[i].file));
		assert_at_least(files_psnr("in.y4m", "out.y4m"), streams[i].psnr);
	}
}

Test(frozen, a_missing_stream_and_one_that_decodes_worse_are_noticed)
{
	run_expect(
		run_shell("cp '%s'/{source.yuv,entropy-spiht.1.wvm} . && "
			  "grep -F entropy-spiht.1.wvm '%s' >errors.txt && "
			  "head -c -300 entropy-spiht.1.wvm >cut && mv -f cut entropy-spiht.1.wvm",
			  FROZEN("streams"), FROZEN("streams/errors.txt")),
		0);
	assert_contains(run_expect(run_shell("'%s' verify .", FROZEN("streams.sh")), 1)->out,
			"had a squared error of");
	assert_contains(run_shell("'%s' missing .", FROZEN("streams.sh"))->out, "fec-crc.1.wvm");
}
