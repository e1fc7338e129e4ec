/* Signatures of other file types, and the commands that convert them. */
#include "media/foreign.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/io.h"
#include "base/text.h"
#include "base/util.h"

#define TS_SYNC	       0x47
#define TS_PACKET_SIZE 188

/* Smooth pictures never spell a long signature, but may well start with a short one. */
#define TELLING_SIZE 4

#define SIGNATURE(bytes, what)                 \
	{                                      \
		bytes, sizeof(bytes) - 1, what \
	}

static const struct signature {
	const char *bytes;
	size_t size;
	const char *what;
} signatures[] = {
	SIGNATURE("\0\0\0?ftyp", "an MP4 or QuickTime file"),
	SIGNATURE("\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
	SIGNATURE("RIFF????AVI ", "an AVI file"),
	SIGNATURE("RIFF????WEBP", "a WebP picture"),
	SIGNATURE("\x89PNG", "a PNG picture"),
	SIGNATURE("\xff\xd8\xff", "a JPEG picture"),
	SIGNATURE("GIF8", "a GIF picture"),
	SIGNATURE("II*\0", "a TIFF picture"),
	SIGNATURE("MM\0*", "a TIFF picture"),
	SIGNATURE("BM", "a BMP picture"),
	SIGNATURE("P6", "a colour PPM picture"),
	SIGNATURE("P3", "a colour PPM picture"),
	SIGNATURE("DKIF", "an IVF file"),
	SIGNATURE("OggS", "an Ogg file"),
	SIGNATURE("FLV\1", "a Flash video file"),
	SIGNATURE("\0\0\1\xba", "an MPEG program stream"),
};

/* As a shell and then FFmpeg would have to be given it. */
static void quote_name(const char *name, char *quoted, size_t size)
{
	static const char harmless[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
				       "0123456789+,-./:_";
	const char *quote = name[strspn(name, harmless)] ? "'" : "";
	const bool like_url = name[strcspn(name, ":/")] == ':';

	snprintf(quoted, size, "%s%s", quote, like_url ? "./" : "");
	for (; *name; name++) {
		if (*name == '\'')
			text_append(quoted, size, "'\\''");
		else
			text_append(quoted, size, "%c", *name);
	}
	text_append(quoted, size, "%s", quote);
}

int foreign_advise(const char *problem, const char *name, struct error *error)
{
	char quoted[PATH_MAX];

	if (!strcmp(name, STANDARD_INPUT_NAME))
		return fail(error, ERROR_INPUT,
			    "%s; pipe it through: ffmpeg -i - -pix_fmt yuv420p -f yuv4mpegpipe -",
			    problem);
	quote_name(name, quoted, sizeof(quoted));
	return fail(error, ERROR_INPUT,
		    "%s; convert it with: ffmpeg -i %s -pix_fmt yuv420p video.y4m", problem,
		    quoted);
}

/* Blu-ray and AVCHD put four bytes of time before each packet. */
static bool is_transport_stream(struct input *input, size_t lead)
{
	for (size_t i = 0; i < 3; i++)
		if (input_peek(input, lead + i * (lead + TS_PACKET_SIZE)) != TS_SYNC)
			return false;
	return true;
}

static const char *identify(struct input *input, bool said_raw)
{
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++) {
		const struct signature *signature = &signatures[i];

		if ((!said_raw || signature->size >= TELLING_SIZE) &&
		    input_matches(input, signature->bytes, signature->size))
			return signature->what;
	}
	if (!said_raw && (is_transport_stream(input, 0) || is_transport_stream(input, 4)))
		return "an MPEG transport stream";
	return NULL;
}

int foreign_refuse(struct input *input, const char *name, bool said_raw, struct error *error)
{
	const char *what = identify(input, said_raw), *extension = strrchr(name, '.');
	char problem[128];

	if (what) {
		snprintf(problem, sizeof(problem), "is %s, not Y4M, PGM or raw video", what);
		return foreign_advise(problem, name, error);
	}
	if (said_raw)
		return 0;
	if (input_matches(input, "WM", 2))
		return fail(error, ERROR_INPUT,
			    "is a wavemend stream, not video; use `wavemendctl decode` on it");
	if (extension && !strcasecmp(extension, ".yuv"))
		return fail(error, ERROR_INPUT,
			    "is raw video, so give its --size, and its --format and --fps unless "
			    "they are yuv420p and 25");
	return foreign_advise("is not Y4M or PGM video (raw YUV needs --size, --format and --fps)",
			      name, error);
}
