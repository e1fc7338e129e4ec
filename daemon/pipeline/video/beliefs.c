/* Lays out beliefs, and has a soft-output FEC fill them. */
#include "pipeline/video/beliefs.h"

#include "base/format.h"
#include "base/util.h"

/* Odds of 160,000 to 1 on the frame's least certain bit. */
#define CERTAIN (12 * WM_SOFT_ONE)

int beliefs_reset(struct beliefs *beliefs, const struct wm_format *format, struct error *error)
{
	int16_t *data;

	beliefs->count = format->planes * format->depth;
	beliefs->total = 0;
	for (uint32_t i = 0; i < beliefs->count; i++) {
		beliefs->bits[i] = 8 * DIV_UP(format_plane_samples(format, i / format->depth), 8);
		beliefs->total += beliefs->bits[i];
	}
	data = buffer_zeroed(&beliefs->storage, beliefs->total, 2 * sizeof(*data));
	if (!data)
		return fail_memory(error);
	for (uint32_t i = 0; i < beliefs->count; data += beliefs->bits[i++]) {
		beliefs->channel[i] = data;
		beliefs->extrinsic[i] = data + beliefs->total;
	}
	beliefs->abi = (struct wm_beliefs){ .struct_size = sizeof(beliefs->abi),
					    .channel = (const int16_t *const *)beliefs->channel,
					    .extrinsic = beliefs->extrinsic };
	return 0;
}

void beliefs_release(struct beliefs *beliefs)
{
	buffer_release(&beliefs->storage);
	buffer_release(&beliefs->requests);
	buffer_release(&beliefs->list);
}

int beliefs_decode(struct beliefs *beliefs, struct instance *fec, struct wm_packet *const *packets,
		   uint32_t count, struct error *error)
{
	const struct wm_siso_ops *siso = instance_extension(fec, WM_EXTENSION_SISO);
	struct wm_siso_packet *requests =
		buffer_reserve(&beliefs->requests, count, sizeof(*requests));
	struct wm_siso_packet **list = buffer_reserve(&beliefs->list, count, sizeof(void *));
	size_t filled[MAX_BIT_PLANES] = { 0 };

	if (!siso || !WM_HAS(siso, decode) || !siso->decode)
		return instance_fail(fec, error, "has no soft-in soft-out decoder");
	if (!requests || !list)
		return fail_memory(error);
	for (uint32_t i = 0; i < count; i++) {
		const uint32_t plane = (packets[i]->lane - beliefs->first_lane) % beliefs->count;
		const size_t at = filled[plane];

		if (packets[i]->size > (beliefs->bits[plane] - at) / 8)
			return fail(error, ERROR_INPUT, "substream %u is longer than its bit plane",
				    packets[i]->lane + 1);
		requests[i] = (struct wm_siso_packet){ .struct_size = sizeof(*requests),
						       .packet = packets[i],
						       .prior = beliefs->extrinsic[plane] + at,
						       .extrinsic = beliefs->channel[plane] + at };
		list[i] = &requests[i];
		filled[plane] += 8 * (size_t)packets[i]->size;
	}
	return instance_result(fec, INSIDE(fec, siso->decode(fec->self, list, count)), error);
}

bool beliefs_certain(const struct beliefs *beliefs)
{
	const int16_t *channel = beliefs->channel[0];

	for (size_t at = 0; at < beliefs->total; at += 8) {
		int16_t doubts = 0;

		for (size_t i = 0; i < 8; i++)
			doubts |= (uint16_t)(channel[at + i] + CERTAIN) < 2 * CERTAIN;
		if (doubts)
			return false;
	}
	return true;
}
