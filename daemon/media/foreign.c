/* Signatures of other file types, and the commands that convert them. */
#include "media/foreign.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/io.h"
#include "base/text.h"
#include "base/util.h"

#define TS_SYNC		0x47
#define TS_PACKET_SIZE	188
#define TELLING_PACKETS 6 /* in a row; a datagram has 7 */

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
	SIGNATURE("nut/multimedia", "a NUT file"),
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

/* A header never has both bits of its adaptation field control clear. */
static bool has_packets(const uint8_t *data, size_t step, size_t count)
{
	for (; count; count--, data += step)
		if (data[0] != TS_SYNC || !(data[3] & 0x30))
			return false;
	return true;
}

/* Blu-ray and AVCHD put four bytes of time before each packet, and broadcasters 16 of parity after.
 * Bytes that are nothing but a few packets count too. */
bool foreign_find_transport_stream(const uint8_t *data, size_t size)
{
	static const size_t steps[] = { TS_PACKET_SIZE, TS_PACKET_SIZE + 4, TS_PACKET_SIZE + 16 };

	for (const size_t *step = steps; step < steps + ARRAY_SIZE(steps); step++) {
		if (size && size % *step == 0 && has_packets(data, *step, size / *step))
			return true;
		for (size_t at = 0; at + (TELLING_PACKETS - 1) * *step + 4 <= size; at++)
			if (has_packets(data + at, *step, TELLING_PACKETS))
				return true;
	}
	return false;
}

static const char *match_signature(struct input *input, size_t least_size)
{
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++)
		if (signatures[i].size >= least_size &&
		    input_matches(input, signatures[i].bytes, signatures[i].size))
			return signatures[i].what;
	return NULL;
}

bool foreign_has_signature(struct input *input)
{
	return match_signature(input, TELLING_SIZE) || input_matches(input, "WM", 2);
}

static const char *identify(struct input *input, bool said_raw)
{
	const char *what = match_signature(input, said_raw ? TELLING_SIZE : 0);

	if (what || said_raw)
		return what;
	input_peek(input, TELLING_PACKETS * TS_PACKET_SIZE);
	return foreign_find_transport_stream(input->ahead + input->start, input->end - input->start)
		       ? "an MPEG transport stream"
		       : NULL;
}

static bool is_named_raw(const char *name)
{
	const char *extension = strrchr(name, '.');

	return extension && !strcasecmp(extension, ".yuv");
}

bool foreign_is_ours(struct input *input, const char *name)
{
	return input_matches(input, "WM", 2) || (is_named_raw(name) && !identify(input, false));
}

int foreign_refuse(struct input *input, const char *name, bool said_raw, struct error *error)
{
	const char *what = identify(input, said_raw);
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
	if (is_named_raw(name))
		return fail(error, ERROR_INPUT,
			    "is raw video, so give its --size, and its --format and --fps unless "
			    "they are yuv420p and 25");
	return foreign_advise("is not Y4M or PGM video (raw YUV needs --size, --format and --fps)",
			      name, error);
}
