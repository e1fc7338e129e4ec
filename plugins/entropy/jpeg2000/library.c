/* The only file that calls OpenJPEG. */
#include "library.h"

#include <math.h>
#include <openjpeg.h>

#define STREAM_BUFFER 4096

/* OpenJPEG sizes its output at 1.4 times a raw tile. That is too little for the packet headers of
 * a tiny picture and for noise of few bits, so the tile is declared larger than the picture. */
#define TILE_MARGIN 64

struct input {
	const uint8_t *data;
	size_t left;
};

struct output {
	struct scratch *bytes;
	size_t size;
};

static OPJ_SIZE_T read_input(void *buffer, OPJ_SIZE_T size, void *context)
{
	struct input *input = context;

	if (!input->left)
		return (OPJ_SIZE_T)-1;
	size = MIN(size, input->left);
	memcpy(buffer, input->data, size);
	input->data += size;
	input->left -= size;
	return size;
}

static OPJ_SIZE_T write_output(void *buffer, OPJ_SIZE_T size, void *context)
{
	struct output *output = context;

	if (output->size + size > output->bytes->capacity) {
		struct scratch larger = { 0 };

		if (!scratch_reserve(&larger, output->size + size, 2))
			return (OPJ_SIZE_T)-1;
		if (output->size)
			memcpy(larger.data, output->bytes->data, output->size);
		scratch_release(output->bytes);
		*output->bytes = larger;
	}
	memcpy((uint8_t *)output->bytes->data + output->size, buffer, size);
	output->size += size;
	return size;
}

/* A library that was built without threads refuses to be told so. */
static bool keep_to_this_thread(opj_codec_t *codec)
{
	return !opj_has_thread_support() || opj_codec_set_threads(codec, 0);
}

static opj_image_t *make_image(const struct picture *picture)
{
	const struct wm_format *format = picture->volume->format;
	opj_image_cmptparm_t components[WM_MAX_PLANES];
	opj_image_t *image;

	for (uint32_t plane = 0; plane < format->planes; plane++)
		components[plane] = (opj_image_cmptparm_t){
			.dx = plane ? 1u << format->chroma_shift_x : 1,
			.dy = plane ? 1u << format->chroma_shift_y : 1,
			.w = picture->volume->plane[plane]->width,
			.h = picture->volume->plane[plane]->height,
			.prec = format->depth,
		};
	image = opj_image_create(format->planes, components,
				 format->planes > 1 ? OPJ_CLRSPC_SYCC : OPJ_CLRSPC_GRAY);
	if (!image)
		return NULL;
	image->x1 = format->width;
	image->y1 = format->height;
	for (uint32_t plane = 0; plane < format->planes; plane++)
		picture_load(picture, plane, image->comps[plane].data);
	return image;
}

/* Layers are asked for by quality. Asking by size has OpenJPEG write all the packets so far 128
 * times for each layer, which takes many times as long as the coding. */
static void set_parameters(opj_cparameters_t *parameters, const struct picture *picture,
			   const struct recipe *recipe)
{
	const struct wm_format *format = picture->volume->format;
	const double peak = (1u << format->depth) - 1;
	const double most = peak * peak * (double)picture_samples(picture);
	const uint32_t stretch = format->depth < 8 ? 2 : 1;

	opj_set_default_encoder_parameters(parameters);
	parameters->tile_size_on = OPJ_TRUE;
	parameters->cp_tdx = (int)(stretch * format->width + TILE_MARGIN);
	parameters->cp_tdy = (int)(stretch * format->height + TILE_MARGIN);
	parameters->irreversible = !recipe->reversible;
	parameters->numresolution = (int)recipe->levels + 1;
	parameters->cblockw_init = parameters->cblockh_init = 1 << recipe->block_log2;
	parameters->tcp_mct = 0;
	parameters->cp_fixed_quality = 1;
	parameters->tcp_numlayers = (int)recipe->layers;
	for (uint32_t i = 0; i + 1 < recipe->layers; i++)
		parameters->tcp_distoratio[i] = (float)(10 * log10(most / recipe->targets[i]));
}

size_t library_encode(const struct picture *picture, const struct recipe *recipe,
		      struct scratch *out)
{
	opj_stream_t *stream = opj_stream_create(STREAM_BUFFER, OPJ_FALSE);
	opj_codec_t *codec = opj_create_compress(OPJ_CODEC_J2K);
	opj_image_t *image = make_image(picture);
	struct output output = { out, 0 };
	opj_cparameters_t parameters;
	bool done = false;

	if (stream && codec && image) {
		set_parameters(&parameters, picture, recipe);
		opj_stream_set_write_function(stream, write_output);
		opj_stream_set_user_data(stream, &output, NULL);
		done = opj_setup_encoder(codec, &parameters, image) && keep_to_this_thread(codec) &&
		       opj_start_compress(codec, image, stream) && opj_encode(codec, stream) &&
		       opj_end_compress(codec, stream);
	}
	opj_image_destroy(image);
	opj_destroy_codec(codec);
	opj_stream_destroy(stream);
	return done ? output.size : 0;
}

static bool image_fits(const opj_image_t *image, const struct wm_volume *volume)
{
	bool fits = image->numcomps == volume->format->planes;

	for (uint32_t i = 0; fits && i < image->numcomps; i++)
		fits = image->comps[i].data && image->comps[i].w == volume->plane[i]->width &&
		       image->comps[i].h == volume->plane[i]->height;
	return fits;
}

static opj_image_t *decode_image(const uint8_t *data, size_t size, const struct wm_volume *volume)
{
	opj_stream_t *stream = opj_stream_create(STREAM_BUFFER, OPJ_TRUE);
	opj_codec_t *codec = opj_create_decompress(OPJ_CODEC_J2K);
	struct input input = { data, size };
	opj_dparameters_t parameters;
	opj_image_t *image = NULL;
	bool done = false;

	if (stream && codec) {
		opj_set_default_decoder_parameters(&parameters);
		opj_stream_set_read_function(stream, read_input);
		opj_stream_set_user_data(stream, &input, NULL);
		opj_stream_set_user_data_length(stream, size);
		done = opj_setup_decoder(codec, &parameters) && keep_to_this_thread(codec) &&
		       opj_read_header(stream, codec, &image) && opj_decode(codec, stream, image) &&
		       image_fits(image, volume);
	}
	opj_destroy_codec(codec);
	opj_stream_destroy(stream);
	if (done)
		return image;
	opj_image_destroy(image);
	return NULL;
}

bool library_decode(const uint8_t *data, size_t size, const struct picture *picture)
{
	opj_image_t *image = decode_image(data, size, picture->volume);

	if (!image)
		return false;
	for (uint32_t plane = 0; plane < image->numcomps; plane++)
		picture_store(picture, plane, image->comps[plane].data);
	opj_image_destroy(image);
	return true;
}

bool library_measure(const uint8_t *data, size_t size, const struct picture *picture, double *error)
{
	opj_image_t *image = decode_image(data, size, picture->volume);

	if (!image)
		return false;
	*error = 0;
	for (uint32_t plane = 0; plane < image->numcomps; plane++)
		*error += picture_error(picture, plane, image->comps[plane].data);
	opj_image_destroy(image);
	return true;
}
