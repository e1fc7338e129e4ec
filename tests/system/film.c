/* Each picture has its number in black and white squares, and the sound is noise. */
#include "tests/system/film.h"

#include <math.h>
#include <stdio.h>

#define SIDE	  32
#define CELL	  8 /* the top two rows of them have the number, and the others its complement */
#define MAX_ITEMS 20000
#define UNCLEAR	  UINT32_MAX
#define BESIDE	  0.04 /* seconds */

/* A picture and its number, or a packet and its checksum. */
struct items {
	uint32_t count;
	double times[MAX_ITEMS];
	uint32_t names[MAX_ITEMS];
};

void film_make(const char *path, const char *options)
{
	FILE *file = fopen("numbers.gray", "we");

	cr_assert_not_null(file);
	for (uint32_t t = 0; t < FILM_FRAMES; t++)
		for (uint32_t i = 0; i < SIDE * SIDE; i++)
			fputc((t | ~t << 8) >> (i / SIDE / CELL * 4 + i % SIDE / CELL) & 1 ? 220
											   : 30,
			      file);
	fclose(file);
	run_expect(run_shell(FFMPEG "-f rawvideo -s %dx%d -pix_fmt gray -i numbers.gray -f lavfi "
				    "-i anoisesrc=r=32000:d=%g:seed=1 -pix_fmt yuv420p -c:v ffv1 "
				    "-c:a mp2 -b:a 32k %s %s",
			     SIDE, SIDE, FILM_SECONDS, options, path),
		   0);
}

static uint32_t number_of(const uint8_t *picture)
{
	uint32_t bits = 0;

	for (size_t bit = 0; bit < 16; bit++) {
		const uint8_t middle =
			picture[(bit / 4 * CELL + CELL / 2) * SIDE + bit % 4 * CELL + CELL / 2];

		if (middle > 70 && middle < 180)
			return UNCLEAR;
		bits |= (middle > 128) << bit;
	}
	return (bits >> 8 ^ (bits & 0xff)) == 0xff ? bits & 0xff : UNCLEAR;
}

/* Lines of FFmpeg's framecrc: the stream, two times in microseconds, two sizes and a checksum. */
static void parse(char *text, struct items *pictures, struct items *packets)
{
	for (char *line; (line = strsep(&text, "\n"));) {
		struct items *items = line[0] == '0' ? pictures : packets;

		if (line[0] != '0' && line[0] != '1')
			continue;
		cr_assert_lt(items->count, MAX_ITEMS);
		items->times[items->count] = strtod(strchr(line + 2, ',') + 1, NULL) / 1e6;
		items->names[items->count] = strtoul(strstr(line, "0x"), NULL, 16);
		cr_assert(!items->count ||
			  items->times[items->count] >= items->times[items->count - 1]);
		items->count++;
	}
}

static void read_items(const char *path, struct items *pictures, struct items *packets)
{
	struct run *run = run_expect(
		run_shell(FFMPEG
			  "-copyts -i %s -map 0:v -map 0:a:0 -c:a copy -vsync passthrough "
			  "-enc_time_base 1/1000000 -time_base 1/1000000 -f framecrc - "
			  "-map 0:v -vsync passthrough -enc_time_base 1/1000000 -pix_fmt gray "
			  "-f rawvideo seen.gray",
			  path),
		0);
	AUTO_FREE char *seen = file_read("seen.gray", NULL);

	cr_assert_str_empty(run->err, "%s", run->err);
	parse(run->out, pictures, packets);
	cr_assert_eq(file_size("seen.gray"), (off_t)pictures->count * SIDE * SIDE);
	for (size_t i = 0; i < pictures->count; i++)
		pictures->names[i] = number_of((uint8_t *)seen + i * SIDE * SIDE);
}

/* How much later an item is than in the film, or NAN if it is not there. */
static double delay_of(const struct items *film, const struct items *output, uint32_t index)
{
	for (uint32_t i = 0; i < film->count; i++)
		if (film->names[i] == output->names[index])
			return output->times[index] - film->times[i];
	return NAN;
}

/* A gap's last repeat may stand where a new picture is expected, so only changes count. */
static bool is_fresh(const struct items *pictures, uint32_t index)
{
	return index && pictures->names[index] != UNCLEAR &&
	       pictures->names[index - 1] != UNCLEAR &&
	       pictures->names[index] != pictures->names[index - 1];
}

struct viewing film_view(const char *film, const char *output)
{
	AUTO_FREE struct items *all = calloc(4, sizeof(*all));
	struct items *shot = all, *recorded = all + 1, *shown = all + 2, *heard = all + 3;
	struct viewing viewing = { 0 };

	read_items(film, shot, recorded);
	read_items(output, shown, heard);
	for (uint32_t k = 0; k < heard->count; k++)
		cr_assert(!isnan(delay_of(recorded, heard, k)), "packet %u is not the film's", k);
	for (uint32_t i = 0, k = 0; i < shown->count; i++) {
		double apart;

		viewing.fresh += !i || is_fresh(shown, i);
		while (k < heard->count && heard->times[k] < shown->times[i])
			k++;
		if (!is_fresh(shown, i) || k == heard->count ||
		    heard->times[k] > shown->times[i] + BESIDE)
			continue;
		apart = delay_of(recorded, heard, k) - delay_of(shot, shown, i);
		viewing.worst = fmax(viewing.worst, fabs(remainder(apart, FILM_SECONDS)));
		viewing.compared += !isnan(apart);
	}
	viewing.frames = shown->count;
	viewing.packets = heard->count;
	viewing.film_packets = recorded->count;
	cr_log_info("%s: %u frames, %u fresh, %u packets, at most %.1f ms apart in %u", output,
		    viewing.frames, viewing.fresh, viewing.packets, 1e3 * viewing.worst,
		    viewing.compared);
	return viewing;
}
