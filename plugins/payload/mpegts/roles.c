/* Tells what each PID carries: by a PMT, and failing that by how its units start. */
#include "multiplex.h"

#define PMT_HOLDS_FOR	5000000 /* microseconds */
#define PMT_HEADER_SIZE 12
#define PMT_ENTRY_SIZE	5
#define CRC_SIZE	4

enum {
	TABLE_PMT = 0x02,
	TABLE_EVEN_ECM = 0x80,
	TABLE_ODD_ECM = 0x81,
	TABLE_SPLICE = 0xfc,
};

enum {
	DESCRIPTOR_REGISTRATION = 0x05,
	DESCRIPTOR_CA = 0x09,
};

static const struct {
	uint8_t type, codec;
} video_types[] = {
	{ 0x01, CODEC_MPEG2 },	 { 0x02, CODEC_MPEG2 },	  { 0x1b, CODEC_H264 },
	{ 0x24, CODEC_HEVC },	 { 0x10, CODEC_UNKNOWN }, { 0x1f, CODEC_UNKNOWN },
	{ 0x20, CODEC_UNKNOWN }, { 0x21, CODEC_UNKNOWN }, { 0x25, CODEC_UNKNOWN },
	{ 0x32, CODEC_UNKNOWN }, { 0x33, CODEC_UNKNOWN }, { 0x42, CODEC_UNKNOWN },
	{ 0xd1, CODEC_UNKNOWN }, { 0xd2, CODEC_UNKNOWN }, { 0xea, CODEC_UNKNOWN },
};

/* MPEG's sound and text, then ATSC's, SCTE's and Blu-ray's. */
static const uint8_t essential_types[] = { 0x03, 0x04, 0x0f, 0x11, 0x1c, 0x1d, 0x2d,
					   0x2e, 0x81, 0x82, 0x83, 0x84, 0x85, 0x86,
					   0x87, 0x90, 0x92, 0xa1, 0xa2 };

/* Private sections and DSM-CC. */
static const uint8_t bulk_types[] = { 0x05, 0x08, 0x0a, 0x0b, 0x0c, 0x0d };

/* A language; DVB's teletext, subtitles, AC-3, E-AC-3, DTS, AAC and extensions; ATSC's AC-3; and
 * ARIB's captions. */
static const uint8_t essential_descriptors[] = { 0x0a, 0x46, 0x56, 0x59, 0x6a, 0x7a,
						 0x7b, 0x7c, 0x7f, 0x81, 0xfd };

static const char sound_formats[][5] = { "AC-3", "EAC3", "AC-4", "BSSD",
					 "DTS1", "DTS2", "DTS3", "Opus" };

#define LISTS(list, value) (memchr(list, value, sizeof(list)) != NULL)

static void set_role(struct stream *stream, uint32_t role, uint32_t codec)
{
	if (role == ROLE_VIDEO && (stream->role != role || stream->video.codec != codec))
		video_reset(&stream->video, codec);
	else if (role != ROLE_VIDEO && stream->role == ROLE_VIDEO)
		stream->pmt.size = 0;
	stream->role = role;
}

static void list_pid(struct multiplex *multiplex, const uint8_t *field, uint32_t role,
		     uint32_t codec)
{
	struct stream *stream = multiplex_stream(multiplex, read_big_endian(field, 2) & PID_NULL);

	if (stream && role != ROLE_UNKNOWN) {
		set_role(stream, role, codec);
		stream->listed = PMT_HOLDS_FOR;
	}
}

static uint32_t role_of_format(const uint8_t *format)
{
	for (size_t i = 0; i < ARRAY_SIZE(sound_formats); i++)
		if (!memcmp(format, sound_formats[i], 4))
			return ROLE_ESSENTIAL;
	return memcmp(format, "AV01", 4) ? ROLE_UNKNOWN : ROLE_VIDEO;
}

/* Reads a loop of descriptors with its length, and returns the role that they suggest. */
static uint32_t read_descriptors(struct multiplex *multiplex, struct bytes *rest)
{
	const uint32_t length = read_big_endian(rest->data, 2) & 0xfff;
	struct bytes loop = { rest->data + 2, MIN(length, rest->size - 2) };
	uint32_t role = ROLE_UNKNOWN;

	*rest = bytes_after(*rest, 2 + length);
	for (; loop.size >= 2 && loop.size - 2 >= loop.data[1];
	     loop = bytes_after(loop, 2 + loop.data[1])) {
		const uint8_t tag = loop.data[0], size = loop.data[1];

		if (tag == DESCRIPTOR_CA && size >= 4)
			list_pid(multiplex, loop.data + 4, ROLE_ESSENTIAL, CODEC_UNKNOWN);
		else if (tag == DESCRIPTOR_REGISTRATION && size >= 4)
			role = MAX(role, role_of_format(loop.data + 2));
		else if (LISTS(essential_descriptors, tag))
			role = MAX(role, ROLE_ESSENTIAL);
	}
	return role;
}

static void read_entry(struct multiplex *multiplex, struct bytes *rest)
{
	const uint8_t *entry = rest->data;
	uint32_t role, codec = CODEC_UNKNOWN;

	*rest = bytes_after(*rest, 3);
	role = read_descriptors(multiplex, rest);
	if (LISTS(essential_types, entry[0]))
		role = ROLE_ESSENTIAL;
	if (LISTS(bulk_types, entry[0]))
		role = ROLE_BULK;
	for (size_t i = 0; i < ARRAY_SIZE(video_types); i++) {
		if (video_types[i].type == entry[0]) {
			role = ROLE_VIDEO;
			codec = video_types[i].codec;
		}
	}
	list_pid(multiplex, entry + 1, role, codec);
}

/* Annex A. */
static bool passes_crc(struct bytes section)
{
	uint32_t crc = UINT32_MAX;

	for (uint32_t i = 0; i < section.size; i++) {
		crc ^= (uint32_t)section.data[i] << 24;
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc >> 31 ? 0x04c11db7 : 0);
	}
	return !crc;
}

static void read_pmt(struct multiplex *multiplex, struct bytes section)
{
	struct bytes rest = bytes_after(section, PMT_HEADER_SIZE - 2);

	if (section.size < PMT_HEADER_SIZE + CRC_SIZE || section.data[0] != TABLE_PMT ||
	    !(section.data[5] & 1) || !passes_crc(section))
		return;
	rest.size -= CRC_SIZE;
	read_descriptors(multiplex, &rest);
	while (rest.size >= PMT_ENTRY_SIZE)
		read_entry(multiplex, &rest);
}

/* Adds to the section in hand, and reads it once it is whole. Returns the bytes left over. */
static struct bytes gather_pmt(struct multiplex *multiplex, struct stream *stream,
			       struct bytes bytes)
{
	struct pmt_reader *pmt = &stream->pmt;

	for (uint32_t i = 0; i < bytes.size && pmt->size < MAX_PMT_SIZE; i++) {
		pmt->data[pmt->size++] = bytes.data[i];
		if (pmt->size >= 3 && pmt->size == section_size(pmt->data)) {
			/* It may give its own PID another role, and so overwrite the reader. */
			const struct pmt_reader whole = *pmt;

			pmt->size = 0;
			read_pmt(multiplex, (struct bytes){ whole.data, whole.size });
			return bytes_after(bytes, i + 1);
		}
	}
	return bytes_after(bytes, bytes.size);
}

static void read_sections(struct multiplex *multiplex, struct stream *stream, struct bytes payload,
			  bool start)
{
	const uint32_t pointer = start ? payload.data[0] : payload.size;

	payload = bytes_after(payload, start);
	if (stream->pmt.size)
		gather_pmt(multiplex, stream,
			   (struct bytes){ payload.data, MIN(pointer, payload.size) });
	payload = bytes_after(payload, pointer);
	while (payload.size && payload.data[0] == TABLE_PMT && stream->role == ROLE_ESSENTIAL) {
		stream->pmt.size = 0;
		payload = gather_pmt(multiplex, stream, payload);
	}
}

static uint32_t guess_codec(struct bytes pes)
{
	if (pes.size < PES_FLAGS_SIZE)
		return CODEC_UNKNOWN;
	pes = bytes_after(pes, PES_FLAGS_SIZE + pes.data[8]);
	if (pes.size && !is_pes(pes))
		pes = bytes_after(pes, 1);
	return pes.size >= 5 && is_pes(pes) ? codec_guess(pes.data + 3) : CODEC_UNKNOWN;
}

/* Table 2-22. Private streams mostly hold sound or subtitles. */
static void guess_from_pes(struct stream *stream, struct bytes pes)
{
	const uint8_t id = pes.data[3];

	if (id >> 4 == 0xe) {
		if (stream->role != ROLE_VIDEO || stream->video.codec == CODEC_UNKNOWN)
			set_role(stream, ROLE_VIDEO, guess_codec(pes));
	} else if (id >> 5 == 6 || id == 0xbd || id == 0xfd) {
		set_role(stream, ROLE_ESSENTIAL, CODEC_UNKNOWN);
	}
}

static void guess_from_section(struct stream *stream, struct bytes payload)
{
	const struct bytes section = bytes_after(payload, 1 + payload.data[0]);
	const uint8_t table = section.size ? section.data[0] : STUFFING;

	if (table <= TABLE_PMT || table == TABLE_EVEN_ECM || table == TABLE_ODD_ECM ||
	    table == TABLE_SPLICE)
		set_role(stream, ROLE_ESSENTIAL, CODEC_UNKNOWN);
	else if (stream->role == ROLE_UNKNOWN)
		set_role(stream, ROLE_BULK, CODEC_UNKNOWN);
}

void multiplex_learn(struct multiplex *multiplex, struct stream *stream, const uint8_t *packet)
{
	const struct bytes payload = packet_payload(packet);
	const bool start = packet[1] & UNIT_START;

	if (!payload.size || (packet[3] & SCRAMBLING))
		return;
	if (start && payload.size >= 4) {
		stream->has_sections = !is_pes(payload);
		if (!stream->listed && stream->has_sections)
			guess_from_section(stream, payload);
		else if (!stream->listed)
			guess_from_pes(stream, payload);
	}
	if (stream->has_sections && stream->role == ROLE_ESSENTIAL)
		read_sections(multiplex, stream, payload, start);
}
