/* The partitioners: equal shares, limits, and where each substream's trees lie. */
#include <math.h>
#include <stdio.h>

#include "tests/support/support.h"

TestSuite(partitions, .timeout = 300);

static const char *const names[] = { "erc", "sttp" };

static struct volume volume;
static struct partition partition;
static struct error error;

/* Partitions a colour picture, with the levels that cdf97 gives it, into the variables above. */
static int assign(const char *name, uint32_t substreams, const char *more, uint32_t width,
		  uint32_t height)
{
	const struct wm_format format = test_format(width, height, 3, 8);
	struct instance *plugin = test_plugin_on(WM_KIND_TRANSFORM, "cdf97", 0, 1);
	char spec[64];
	int r;

	assert_ok(volume_describe(&volume, plugin, &format, 16, &error));
	test_plugin_free(plugin);
	snprintf(spec, sizeof(spec), "%s:substreams=%u%s", name, substreams, more);
	plugin = test_plugin_on(WM_KIND_PARTITIONER, spec, 0, 1);
	r = partition_assign(&partition, plugin, &volume, &error);
	test_plugin_free(plugin);
	return r;
}

static void assert_equal_shares(uint32_t substreams)
{
	cr_assert_eq(partition.abi.substreams, substreams);
	for (uint32_t p = 0; p < volume.format.planes; p++) {
		const struct wm_band root = wm_plane_band(&volume.planes[p], 0);
		const uint32_t trees = root.width * root.height;
		uint32_t shares[WM_MAX_SUBSTREAMS] = { 0 }, least = UINT32_MAX, most = 0;

		for (uint32_t i = 0; i < trees; i++)
			shares[partition.abi.owner[p][i]]++;
		for (uint32_t s = 0; s < substreams; s++) {
			least = MIN(least, shares[s]);
			most = MAX(most, shares[s]);
		}
		cr_assert_leq(most - least, 1, "%u substreams, plane %u", substreams, p);
	}
}

/* The least squared distance between two luma trees whose owners' numbers are `gap` apart. */
static int nearest(int gap)
{
	const struct wm_band root = wm_plane_band(&volume.planes[0], 0);
	const int width = (int)root.width, trees = width * (int)root.height;
	const uint16_t *owner = partition.abi.owner[0];
	int best = INT32_MAX;

	for (int a = 0; a < trees; a++)
		for (int b = a + 1; b < MIN(trees, a + 6 * width); b++) {
			const int dx = a % width - b % width, dy = a / width - b / width;

			if (abs(owner[a] - owner[b]) == gap)
				best = MIN(best, dx * dx + dy * dy);
		}
	return best;
}

Test(partitions, every_count_that_the_papers_picture_allows_gets_equal_shares)
{
	for (uint32_t n = 0; n < ARRAY_SIZE(names); n++)
		for (uint32_t substreams = 1; substreams <= 330; substreams++) {
			assert_ok(assign(names[n], substreams, "", 352, 240));
			assert_equal_shares(substreams);
		}
}

Test(partitions, pictures_of_any_shape_get_equal_shares)
{
	uint64_t seed = 1;

	for (uint32_t i = 0; i < test_effort(200, 5000); i++) {
		const uint32_t width = 1 + test_random(&seed) % (i & 2 ? 8 : 700);
		const uint32_t height = 1 + test_random(&seed) % (i & 4 ? 8 : 700);

		assert_ok(assign(names[i & 1], 0, "", width, height));
		const struct wm_band root = wm_plane_band(&volume.planes[0], 0);
		const uint32_t blocks = DIV_UP(root.width, 2) * DIV_UP(root.height, 2);
		const uint32_t substreams = 1 + test_random(&seed) % MIN(blocks, WM_MAX_SUBSTREAMS);

		assert_equal_shares(MIN(blocks, 16));
		assert_ok(assign(names[i & 1], substreams, "", width, height));
		assert_equal_shares(substreams);
	}
}

Test(partitions, too_many_substreams_are_refused_with_the_limit)
{
	for (uint32_t n = 0; n < ARRAY_SIZE(names); n++) {
		cr_assert_lt(assign(names[n], 331, "", 352, 240), 0);
		cr_assert(strstr(error.message, "at most 330"), "%s", error.message);
	}
	cr_assert_lt(assign("erc", 89, ",cell=4", 352, 240), 0);
	cr_assert(strstr(error.message, "at most 88"), "%s", error.message);
}

Test(partitions, erc_leaves_a_lost_tree_all_eight_neighbours)
{
	for (uint32_t substreams = 5; substreams <= 330; substreams++) {
		assert_ok(assign("erc", substreams, "", 352, 240));
		cr_expect_geq(nearest(0), 4, "%u substreams", substreams);
	}
}

Test(partitions, erc_leaves_those_neighbours_at_other_sizes_too)
{
	uint64_t seed = 1;

	for (uint32_t i = 0; i < test_effort(200, 5000); i++) {
		const uint32_t width = 176 + test_random(&seed) % 600;
		const uint32_t height = 144 + test_random(&seed) % 400, substreams = 7 + i % 14;

		assert_ok(assign("erc", substreams, "", width, height));
		cr_expect_geq(nearest(0), 4, "%u substreams at %ux%u", substreams, width, height);
	}
}

Test(partitions, erc_keeps_consecutive_substreams_apart)
{
	assert_ok(assign("erc", 16, "", 352, 240));
	cr_expect_geq(nearest(0), 9);
	cr_expect_geq(nearest(1), 4);
}

Test(partitions, erc_keeps_a_cell_together)
{
	const uint16_t *owner;

	assert_ok(assign("erc", 16, ",cell=3", 352, 240));
	owner = partition.abi.owner[0];
	for (uint32_t y = 0; y < 30; y++)
		for (uint32_t x = 0; x < 44; x++) {
			cr_assert_eq(owner[y * 44 + x], owner[(y - y % 3) * 44 + x - x % 3]);
			cr_assert(x < 3 || owner[y * 44 + x] != owner[y * 44 + x - 3]);
		}
}

Test(partitions, sttp_makes_four_substreams_the_quadrants)
{
	assert_ok(assign("sttp", 4, "", 352, 240));
	for (uint32_t i = 0; i < 44 * 30; i++)
		cr_assert_eq(partition.abi.owner[0][i], (i / 44 >= 15) * 2 + (i % 44 >= 22));
}

Test(partitions, sttp_regions_are_compact)
{
	for (uint32_t substreams = 1; substreams <= 55; substreams++) {
		const uint16_t *owner;
		uint32_t border = 0;

		assert_ok(assign("sttp", substreams, "", 352, 240));
		owner = partition.abi.owner[0];
		for (uint32_t i = 0; i < 44 * 30; i++)
			border += (i % 44 && owner[i] != owner[i - 1]) +
				  (i >= 44 && owner[i] != owner[i - 44]);

		/* Half the perimeters of as many perfect squares, the picture's edge included. */
		cr_expect_lt(border, 2 * sqrt(44.0 * 30 * substreams), "%u", substreams);
	}
}

static uint64_t digest_maps(const char *name)
{
	uint64_t digest = 0;

	for (uint32_t i = 0; i < 400; i++) {
		assert_ok(assign(name, 1 + i % 40, "", 176 + 37 * i % 600, 144 + 23 * i % 401));
		for (uint32_t p = 0; p < volume.format.planes; p++) {
			const struct wm_band root = wm_plane_band(&volume.planes[p], 0);

			for (uint32_t k = 0; k < root.width * root.height; k++)
				digest = (digest ^ partition.abi.owner[p][k]) * 0x100000001b3 + 1;
		}
	}
	return digest;
}

/* A receiver works the maps out for itself, so they are part of the stream's format. The frozen
 * streams have too few sizes and counts to reach every step of the balancing. */
Test(partitions, the_maps_of_revision_1_never_change)
{
	cr_expect_eq(digest_maps("erc"), 0xe765a56d3b29bfb6u);
	cr_expect_eq(digest_maps("sttp"), 0xd039a30c6c5f02a8u);
}
