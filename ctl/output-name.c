/* Chooses a container by an output's name, and refuses names that would mislead or lose a file. */
#include "ctl/output-name.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "ctl/files.h"
#include "media/foreign.h"

#define STREAM_EXTENSION ".wvm"
#define VIDEO_EXTENSIONS ".y4m, .pgm, .yuv, .mkv, .nut or .ts"

static const struct video_type {
	const char *extension;
	const char *container; /* NULL if it takes FFmpeg to write one */
} video_types[] = {
	{ ".y4m", "y4m" }, { ".pgm", "pgm" }, { ".yuv", "raw" }, { ".mkv", "matroska" },
	{ ".nut", "nut" }, { ".ts", "ts" },   { ".m2ts", "ts" }, { ".mts", "ts" },
	{ ".avi", NULL },  { ".gif", NULL },  { ".jpeg", NULL }, { ".jpg", NULL },
	{ ".mov", NULL },  { ".mp4", NULL },  { ".png", NULL },	 { ".ppm", NULL },
	{ ".webm", NULL },
};

static const struct video_type *video_type_of(const char *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(video_types); i++)
		if (path_has_extension(path, video_types[i].extension))
			return &video_types[i];
	return NULL;
}

const char *output_container(const char *path)
{
	const struct video_type *type = video_type_of(path);

	return type ? type->container : NULL;
}

int output_check_video(const char *path, struct error *error)
{
	const struct video_type *type = video_type_of(path);

	if (path_has_extension(path, STREAM_EXTENSION))
		return fail(error, ERROR_OPTION,
			    "%s: that names a stream, and video comes out as " VIDEO_EXTENSIONS,
			    path);
	if (type && !type->container)
		return fail(
			error, ERROR_OPTION,
			"%s: video comes out as " VIDEO_EXTENSIONS "; write video.y4m, "
			"or video.mkv for sound, and convert it with: ffmpeg -i video.y4m video%s",
			path, type->extension);
	return 0;
}

/* Of what encode takes: Y4M, PGM, Matroska, NUT and MP4. */
static const struct signature {
	size_t at;
	const char *bytes;
} signatures[] = {
	{ 0, "YUV4MPEG2" },	   { 0, "P5" },	  { 0, "P2" },
	{ 0, "\x1a\x45\xdf\xa3" }, { 0, "nut/" }, { 4, "ftyp" },
};

/* Link frames may carry packets end to end too. A capture may start in the middle of one. */
static bool is_transport_stream(const uint8_t *start, size_t size)
{
	return memcmp(start, "WM", 2) != 0 && foreign_find_transport_stream(start, size);
}

/* Only a regular file is looked into: opening a FIFO or a device has effects of its own. */
static bool holds_video(const char *path)
{
	uint8_t start[4096] = { 0 };
	AUTO_CLOSE int fd = -1;
	struct stat status;

	if (stat(path, &status) < 0 || !S_ISREG(status.st_mode))
		return false;
	fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0 || read(fd, start, sizeof(start)) < 0)
		return false;
	for (const struct signature *at = signatures; at < signatures + ARRAY_SIZE(signatures);
	     at++)
		if (!memcmp(start + at->at, at->bytes, strlen(at->bytes)))
			return true;
	return is_transport_stream(start, sizeof(start));
}

int output_check_stream(const char *path, struct error *error)
{
	if (!strcmp(path, "-") || strstr(path, "://") || path_has_extension(path, STREAM_EXTENSION))
		return 0;
	if (path_is_host_and_port(path))
		return fail(error, ERROR_OPTION,
			    "%s: send takes an address as udp://%s; for a file, write ./%s", path,
			    strncasecmp(path, "udp:", 4) ? path : path + 4, path);
	if (video_type_of(path) || holds_video(path))
		return fail(error, ERROR_OPTION,
			    "%s: that is a video, and the last operand names the stream to write; "
			    "add one such as out" STREAM_EXTENSION,
			    path);
	return 0;
}
