/* A sender and a Gaussian channel for the tests, written from the layout in mrf.h. */
#include "tests/unit/mrf/rig.h"

#include <math.h>
#include <string.h>

#include "common/packing.h"

int8_t gaussian_soft(uint64_t *state, uint32_t bit, double esn0)
{
	const double radius = sqrt(-2 * log((test_random(state) + 0.5) / 0x1p32));
	const double noise = radius * cos(2 * M_PI * test_random(state) / 0x1p32);
	const double received = (bit ? -1 : 1) + noise / sqrt(2 * esn0);

	return lrint(fmax(-127, fmin(127, 4 * esn0 * received * WM_SOFT_ONE)));
}

struct wm_packet *packet_encode(struct instance *fec, const uint8_t *data, uint32_t size,
				uint32_t lane, uint32_t picture)
{
	const uint32_t bits = OPS(fec, fec)->coded_bits(fec->self, 0, size);
	struct wm_packet *packet = calloc(1, sizeof(*packet) + size + DIV_UP(bits, 8) + bits);
	struct error error;

	cr_assert_not_null(packet);
	*packet = (struct wm_packet){ .struct_size = sizeof(*packet),
				      .size = size,
				      .coded_bits = bits,
				      .lane = lane,
				      .picture = picture,
				      .data = memcpy(packet + 1, data, size) };
	packet->bits = packet->data + size;
	assert_ok(CALL(&error, fec, fec, encode, &packet, 1));
	return packet;
}

void packet_transmit(struct wm_packet *packet, uint64_t *state, double ebn0_db)
{
	int8_t *soft = (int8_t *)packet->bits + DIV_UP(packet->coded_bits, 8);
	const double esn0 = pow(10, ebn0_db / 10) / 2;

	for (uint32_t i = 0; i < packet->coded_bits; i++)
		soft[i] = gaussian_soft(state, packed_bit(packet->bits, i), esn0);
	packet->soft = soft;
}

static uint32_t sample_at(const struct wm_format *format, const void *pictures, size_t i)
{
	return format->depth > 8 ? ((const uint16_t *)pictures)[i] : ((const uint8_t *)pictures)[i];
}

static uint8_t *bit_plane(const struct wm_format *format, const void *pictures, size_t first,
			  size_t samples, uint32_t shift)
{
	uint8_t *bytes = calloc(DIV_UP(samples, 8), 1);

	cr_assert_not_null(bytes);
	for (size_t i = 0; i < samples; i++)
		if (sample_at(format, pictures, first + i) >> shift & 1)
			packed_flip(bytes, i);
	return bytes;
}

struct reception rig_send(const struct wm_format *format, const void *pictures, uint32_t first,
			  uint32_t frames, uint32_t packet_size, double ebn0_db)
{
	const uint32_t lanes = frames * format->planes * format->depth;
	const size_t most = lanes * (format_plane_samples(format, 0) / 8 / packet_size + 1);
	struct reception reception = { *format, frames, calloc(most + 1, sizeof(void *)), 0 };
	struct instance *fec = test_plugin_on(WM_KIND_FEC, "rsc", test_cpu(), 1);
	size_t at = first * format_frame_samples(format);
	uint64_t state = first;

	cr_assert_not_null(reception.packets);
	for (uint32_t lane = 0; lane < lanes; lane++) {
		const size_t samples =
			format_plane_samples(format, lane / format->depth % format->planes);
		const uint32_t shift = format->depth - 1 - lane % format->depth;
		AUTO_FREE uint8_t *bytes = bit_plane(format, pictures, at, samples, shift);

		for (size_t done = 0, size = DIV_UP(samples, 8); done < size; done += packet_size) {
			struct wm_packet *packet = packet_encode(
				fec, bytes + done, MIN(packet_size, size - done), lane, first);

			packet_transmit(packet, &state, ebn0_db);
			reception.packets[reception.count++] = packet;
		}
		if (shift == 0)
			at += samples;
	}
	test_plugin_free(fec);
	return reception;
}

void reception_release(struct reception *reception)
{
	for (uint32_t i = 0; i < reception->count; i++)
		free(reception->packets[i]);
	free(reception->packets);
}

int rig_try(struct instance *fec, struct instance *mrf, const struct reception *reception,
	    struct buffer *memory, void *pictures, struct error *error)
{
	struct iterator *iterator = iterator_new();
	struct volume volume = { 0 };
	int r;

	cr_assert_not_null(iterator);
	volume_wrap(&volume, &reception->format, reception->frames, pictures);
	r = iterator_decode(iterator, fec, mrf, reception->packets, reception->count, memory,
			    &volume, error);
	iterator_free(iterator);
	return r;
}

void *rig_run(const char *model, uint32_t cpu, uint32_t threads, const struct wm_format *format,
	      const void *clip, uint32_t frames, double ebn0_db)
{
	struct instance *fec = test_plugin_on(WM_KIND_FEC, "rsc", cpu, threads);
	struct instance *mrf = test_plugin_on(WM_KIND_MRF, model, cpu, threads);
	uint8_t *output = calloc(frames, format_frame_size(format));
	struct buffer memory = { 0 };
	struct error error;

	cr_assert_not_null(output);
	for (uint32_t t = 0; t < frames; t++) {
		struct reception reception = rig_send(format, clip, t, 1, WM_MAX_PACKET, ebn0_db);

		assert_ok(rig_try(fec, mrf, &reception, &memory,
				  output + t * format_frame_size(format), &error));
		reception_release(&reception);
	}
	buffer_release(&memory);
	test_plugin_free(fec);
	test_plugin_free(mrf);
	return output;
}

double frame_psnr(const struct wm_format *format, const void *a, const void *b, uint32_t frame)
{
	const size_t samples = format_frame_samples(format);
	const double peak = (1 << format->depth) - 1;
	double sum = 0;

	for (size_t i = frame * samples; i < (frame + 1) * samples; i++)
		sum += pow((double)sample_at(format, a, i) - sample_at(format, b, i), 2);
	return sum > 0 ? 10 * log10(peak * peak * (double)samples / sum) : LOSSLESS;
}

double rig_psnr(const char *model, const struct wm_format *format, const void *clip,
		uint32_t frames, double ebn0_db)
{
	AUTO_FREE void *output = rig_run(model, test_cpu(), 1, format, clip, frames, ebn0_db);
	double sum = 0;

	for (uint32_t t = 0; t < frames; t++)
		sum += frame_psnr(format, clip, output, t);
	return sum / frames;
}
