/* OpenJPEG as a video codec. Its own tools cannot write 4:2:0, and read it a byte at a time.
 *
 *     openjpeg FRAMES IN.yuv WIDTH HEIGHT BYTES    codes 8-bit 4:2:0 frames as 0.j2k, 1.j2k, ...
 *     openjpeg FRAMES                              decodes those to standard output
 */
#include <err.h>
#include <openjpeg.h>
#include <stdbool.h>

#include "base/util.h"

#define PLANES 3

static opj_stream_t *open_frame(uint32_t number, bool reading)
{
	opj_stream_t *stream;
	char path[32];

	snprintf(path, sizeof(path), "%u.j2k", number);
	stream = opj_stream_create_default_file_stream(path, reading);
	if (!stream)
		err(1, "%s", path);
	return stream;
}

static void read_plane(FILE *file, const opj_image_comp_t *plane)
{
	const size_t size = (size_t)plane->w * plane->h;
	AUTO_FREE uint8_t *bytes = malloc(size);

	if (!bytes || !fread(bytes, size, 1, file))
		errx(1, "cannot read a frame");
	for (size_t i = 0; i < size; i++)
		plane->data[i] = bytes[i];
}

static void write_plane(const opj_image_comp_t *plane)
{
	const size_t size = (size_t)plane->w * plane->h;
	AUTO_FREE uint8_t *bytes = malloc(size);

	for (size_t i = 0; bytes && i < size; i++)
		bytes[i] = plane->data[i];
	if (!bytes || !fwrite(bytes, size, 1, stdout))
		err(1, "cannot write a frame");
}

static opj_image_t *read_image(FILE *file, uint32_t width, uint32_t height)
{
	opj_image_cmptparm_t planes[PLANES];
	opj_image_t *image;

	for (uint32_t i = 0; i < PLANES; i++) {
		const uint32_t step = i ? 2 : 1;

		planes[i] = (opj_image_cmptparm_t){ step, step, DIV_UP(width, step),
						    DIV_UP(height, step), .prec = 8 };
	}
	image = opj_image_create(PLANES, planes, OPJ_CLRSPC_SYCC);
	if (!image)
		errx(1, "out of memory");
	image->x1 = width;
	image->y1 = height;
	for (uint32_t i = 0; i < PLANES; i++)
		read_plane(file, &image->comps[i]);
	return image;
}

static void encode(uint32_t number, opj_image_t *image, uint32_t bytes)
{
	opj_codec_t *codec = opj_create_compress(OPJ_CODEC_J2K);
	opj_stream_t *stream = open_frame(number, false);
	opj_cparameters_t settings;

	opj_set_default_encoder_parameters(&settings);
	settings.irreversible = 1;
	settings.tcp_numlayers = 1;
	settings.cp_disto_alloc = 1;
	/* Its ratio takes every plane to be as large as the first. */
	settings.tcp_rates[0] = (float)(PLANES * image->x1 * image->y1) / (float)bytes;
	if (!opj_setup_encoder(codec, &settings, image) ||
	    !opj_start_compress(codec, image, stream) || !opj_encode(codec, stream) ||
	    !opj_end_compress(codec, stream))
		errx(1, "cannot encode frame %u", number);
	opj_stream_destroy(stream);
	opj_destroy_codec(codec);
	opj_image_destroy(image);
}

static void decode(uint32_t number)
{
	opj_codec_t *codec = opj_create_decompress(OPJ_CODEC_J2K);
	opj_stream_t *stream = open_frame(number, true);
	opj_dparameters_t settings;
	opj_image_t *image;

	opj_set_default_decoder_parameters(&settings);
	if (!opj_setup_decoder(codec, &settings) || !opj_read_header(stream, codec, &image) ||
	    !opj_decode(codec, stream, image) || !opj_end_decompress(codec, stream))
		errx(1, "cannot decode frame %u", number);
	for (uint32_t i = 0; i < image->numcomps; i++)
		write_plane(&image->comps[i]);
	opj_stream_destroy(stream);
	opj_destroy_codec(codec);
	opj_image_destroy(image);
}

static uint32_t number(const char *word)
{
	return strtoul(word, NULL, 10);
}

int main(int argc, char **argv)
{
	FILE *file = argc == 6 ? fopen(argv[2], "re") : NULL;

	if (argc != 2 && argc != 6)
		errx(2, "usage: openjpeg FRAMES [IN.yuv WIDTH HEIGHT BYTES]");
	if (argc == 6 && !file)
		err(1, "%s", argv[2]);
	for (uint32_t i = 0; i < number(argv[1]); i++) {
		if (file)
			encode(i, read_image(file, number(argv[3]), number(argv[4])),
			       number(argv[5]));
		else
			decode(i);
	}
	return fflush(stdout) != 0;
}
