// An embedded entropy coder in C++. For each bit plane from the top, it sends the gaps between the
// coefficients that become significant, with their signs, and then one more bit of the older ones.
//
//   wavemendctl simulate clip.y4m --plugin-dir . --entropy runs
#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>
#include <vector>
#include <wavemend/entropy.h>

namespace
{

constexpr uint32_t most_planes = 30;

// A substream's coefficients, coarse bands first.
using Members = std::vector<int32_t *>;

std::vector<Members> gather(const wm_volume &volume, const wm_partition &partition)
{
	std::vector<Members> members(partition.substreams);

	for (uint32_t p = 0; p < volume.format->planes; p++) {
		const wm_plane &plane = *volume.plane[p];
		const uint32_t roots = wm_plane_band(&plane, 0).width;

		for (uint32_t b = 0; b <= 3 * plane.levels; b++) {
			const wm_band band = wm_plane_band(&plane, b);

			for (size_t row = 0; row < size_t{ volume.frames } * band.height; row++) {
				const size_t t = row / band.height, y = row % band.height;
				const uint16_t *owners =
					partition.owner[p] + (y >> band.scale) * roots;
				int32_t *data = static_cast<int32_t *>(plane.data) +
						t * plane.frame_stride +
						(band.y + y) * plane.width + band.x;

				for (uint32_t x = 0; x < band.width; x++)
					members[owners[x >> band.scale]].push_back(data + x);
			}
		}
	}
	return members;
}

// The middle of what a magnitude can be, given its bits from `plane` up.
int32_t estimate(int32_t magnitude, uint32_t plane)
{
	return magnitude >> plane ? (magnitude >> plane << plane) + (1 << plane >> 1) : 0;
}

struct Writer {
	std::vector<uint8_t> bytes;
	std::vector<wm_rd_point> points;
	uint32_t free_bits = 0;

	void put(bool bit)
	{
		if (!free_bits) {
			bytes.push_back(0);
			free_bits = 8;
		}
		bytes.back() |= bit << --free_bits;
	}

	// Exponential Golomb.
	void put_gap(uint32_t gap)
	{
		int top = 0;

		for (; (gap + 1) >> (top + 1); top++)
			put(false);
		for (; top >= 0; top--)
			put((gap + 1) >> top & 1);
	}

	void put_plane(const Members &members, uint32_t plane)
	{
		uint32_t gap = 0;

		for (const int32_t *value : members) {
			const int32_t known = std::abs(*value) >> plane;

			gap += known == 0;
			if (known == 1) {
				put_gap(std::exchange(gap, 0));
				put(*value < 0);
			}
		}
		put_gap(gap);
		for (const int32_t *value : members)
			if (std::abs(*value) >> plane > 1)
				put(std::abs(*value) >> plane & 1);
		free_bits = 0;
	}

	// Tells the allocator what the bytes so far are worth.
	void mark(const Members &members, uint32_t plane, double unit)
	{
		double distortion = 0;

		for (const int32_t *value : members) {
			const double error =
				unit * (std::abs(*value) - estimate(std::abs(*value), plane));

			distortion += error * error;
		}
		if (!points.empty())
			distortion = std::min(distortion, points.back().distortion);
		points.push_back({ bytes.size(), distortion });
	}
};

struct Reader {
	const uint8_t *bytes;
	uint64_t size; // in bits
	uint64_t at = 0;

	bool dry() const
	{
		return at > size;
	}

	bool get()
	{
		return at++ < size && bytes[(at - 1) / 8] >> (7 - (at - 1) % 8) & 1;
	}

	uint32_t get_gap()
	{
		uint32_t value = 1, zeros = 0;

		while (zeros < 31 && !get())
			zeros++;
		while (zeros--)
			value = value << 1 | get();
		return value - 1;
	}

	// Any bytes are safe: a gap that is too long only ends the pass.
	void get_plane(const Members &members, uint32_t plane)
	{
		uint32_t gap = get_gap();

		for (int32_t *value : members) {
			if (*value || gap--)
				continue;
			const int32_t sign = get() ? -1 : 1;

			if (dry())
				return;
			*value = sign * estimate(1 << plane, plane);
			gap = get_gap();
		}
		for (int32_t *value : members) {
			const int32_t known = std::abs(*value) >> (plane + 1);
			const int32_t bit = known && get();

			if (known && !dry())
				*value = (*value < 0 ? -1 : 1) *
					 estimate((2 * known + bit) << plane, plane);
		}
		at += -at % 8;
	}
};

uint32_t count_planes(const std::vector<Members> &all)
{
	uint32_t planes = 0;

	for (const Members &members : all)
		for (const int32_t *value : members)
			while (std::abs(*value) >> planes)
				planes++;
	return planes;
}

// The instance: it holds what encode() returns until the next call.
using Coder = std::vector<Writer>;

bool is_met(const Coder &writers, const wm_demand &demand)
{
	uint64_t total = 0;

	for (const Writer &writer : writers) {
		if (writer.bytes.size() < demand.each)
			return false;
		total += writer.bytes.size();
	}
	return total >= demand.total;
}

void encode_all(Coder &writers, const std::vector<Members> &all, double unit,
		const wm_demand &demand, wm_substream *const *substreams)
{
	uint32_t plane = count_planes(all);

	writers.assign(all.size(), {});
	for (size_t i = 0; i < all.size(); i++)
		writers[i].mark(all[i], plane, unit);
	for (bool first = true; plane > 0 && !is_met(writers, demand); first = false) {
		plane--;
		for (size_t i = 0; i < all.size(); i++) {
			if (first)
				writers[i].bytes.push_back(plane + 1);
			writers[i].put_plane(all[i], plane);
			writers[i].mark(all[i], plane, unit);
		}
	}
	for (size_t i = 0; i < all.size(); i++) {
		substreams[i]->size = writers[i].bytes.size();
		substreams[i]->data = writers[i].bytes.data();
		substreams[i]->complete = plane == 0;
		substreams[i]->point_count = writers[i].points.size();
		substreams[i]->points = writers[i].points.data();
	}
}

void decode_one(wm_received &received, const Members &members)
{
	for (int32_t *value : members)
		*value = 0;
	if (!received.prefix)
		return;

	Reader reader{ received.data + 1, 8 * uint64_t{ received.prefix - 1 } };

	for (uint32_t plane = std::min<uint32_t>(received.data[0], most_planes); plane-- > 0;) {
		reader.get_plane(members, plane);
		if (reader.dry())
			return;
		received.step = plane ? 1u << plane : 0;
	}
}

// No exception may reach the host, which is written in C.
int32_t encode(void *self, const wm_volume *volume, const wm_partition *partition,
	       const wm_demand *demand, wm_substream *const *substreams) noexcept
{
	try {
		encode_all(*static_cast<Coder *>(self), gather(*volume, *partition), volume->unit,
			   *demand, substreams);
	} catch (const std::bad_alloc &) {
		return -ENOMEM;
	}
	return 0;
}

int32_t decode(void *, wm_received *const *substreams, const wm_partition *partition,
	       wm_volume *volume) noexcept
{
	try {
		for (const Members &members : gather(*volume, *partition))
			decode_one(**substreams++, members);
	} catch (const std::bad_alloc &) {
		return -ENOMEM;
	}
	return 0;
}

constexpr wm_entropy_ops ops = [] {
	wm_entropy_ops table{};

	table.struct_size = sizeof(table);
	table.encode = encode;
	table.decode = decode;
	return table;
}();

constexpr wm_algorithm algorithm = [] {
	wm_algorithm runs{};

	runs.struct_size = sizeof(runs);
	runs.kind = WM_KIND_ENTROPY;
	runs.name = "runs";
	runs.driver = "runs-example";
	runs.summary = "Codes bit planes as runs of zeros";
	runs.revision = 1;
	runs.offers = WM_TRAIT_EMBEDDED | WM_TRAIT_PARTITIONED;
	runs.needs = WM_TRAIT_COEFFICIENTS;
	runs.ops = &ops;
	runs.create = [](const wm_host *, const wm_value *, void **self) noexcept {
		*self = new (std::nothrow) Coder;
		return *self ? 0 : -ENOMEM;
	};
	runs.destroy = [](void *self) noexcept { delete static_cast<Coder *>(self); };
	return runs;
}();

} // namespace

WM_MODULE(&algorithm);
