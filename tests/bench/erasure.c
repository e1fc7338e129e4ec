/* Protecting a coded group with `rs`, up to finished link frames, against ISA-L's parity alone. */
#include <isa-l/erasure_code.h>
#include <string.h>

#include "pipeline/protect/protector.h"
#include "pipeline/video/video.h"
#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/rig.h"

#define LANES  255 /* one block of the code */
#define BUDGET ((size_t)LANES * FRAME_DEFAULT_SIZE)

struct group {
	struct protector protector;
	struct encode_task task;
	struct substreams substreams;
	uint8_t frames[BUDGET];
};

struct peer {
	int rows, data_lanes, parity_lanes;
	uint8_t *lanes[LANES];
	uint8_t *tables;
};

static struct group *code_group(const struct rig *rig)
{
	const struct clip clip = clip_make(CLIP_720P, 1280, 720, 3, rig->gof);
	struct group *group = allocate(1, sizeof(*group));
	const struct raw_group raw = { &group->task.content, rig->gof, .data = clip_load(&clip) };
	struct error error;
	struct room room;

	group->task = (struct encode_task){ .content = content_of_video(&clip.format, NULL),
					    .prefix.pictures = rig->gof };
	MUST(protector_init(&group->protector, &rig->pipeline, &rig->design, FRAME_DEFAULT_SIZE,
			    &error));
	MUST(protector_room(&group->protector, &group->task, BUDGET, &room, &error));
	MUST(video_encoder.encode(video_encoder.create(), &rig->pipeline, &raw, &room,
				  &group->substreams, &error));
	return group;
}

static void protect_group(void *context)
{
	struct group *group = context;
	struct error error;

	MUST(protector_write(&group->protector, &group->task, &group->substreams, BUDGET,
			     group->frames, &error));
}

/* Takes the data lanes of our table, and the Cauchy matrix that plugins/erasure/cauchy.c defines.
 */
static void peer_init(struct peer *peer, const struct wm_layer *layer, const uint8_t *cells)
{
	const int data = layer->data_lanes, parity = LANES - data;
	AUTO_FREE uint8_t *matrix = allocate(parity, data);
	uint8_t *copy = allocate(LANES, layer->rows);

	*peer = (struct peer){ layer->rows, data, parity, .tables = allocate(parity, 32 * data) };
	memcpy(copy, cells, (size_t)data * layer->rows);
	for (size_t i = 0; i < LANES; i++)
		peer->lanes[i] = copy + i * layer->rows;
	for (int i = 0; i < parity * data; i++)
		matrix[i] = gf_inv(i % data ^ (255 - i / data));
	ec_init_tables(data, parity, matrix, peer->tables);
}

static void peer_encode(void *context)
{
	struct peer *peer = context;

	ec_encode_data(peer->rows, peer->data_lanes, peer->parity_lanes, peer->tables, peer->lanes,
		       peer->lanes + peer->data_lanes);
}

void bench_erasure(void)
{
	struct rig rig = { .specs = { [WM_KIND_ALLOCATOR] = "equal",
				      [WM_KIND_ERASURE] = "rs:parity=0.2",
				      [WM_KIND_CHANNEL] = "erasure:loss=0.1" } };
	struct kernel ours = { .run = protect_group }, theirs = { .run = peer_encode };
	const struct wm_layer *layer;
	struct group *group;
	struct peer peer;

	rig_load(&rig, "broadcast");
	ours.context = group = code_group(&rig);
	protect_group(group);
	layer = &group->protector.header.schedule.layers[0];
	if (group->task.result.link_frames != LANES ||
	    group->protector.header.schedule.layer_count != 1)
		errx(1, "the group is not one block of one layer");
	peer_init(theirs.context = &peer, layer, group->protector.packets.cells);
	ours.units = theirs.units = layer->rows * layer->data_lanes / 1e6;

	race(&ours, &theirs);
	if (memcmp(peer.lanes[0], group->protector.packets.cells, (size_t)LANES * layer->rows) != 0)
		errx(1, "rs and ISA-L disagree on the parity");
	print_speeds(text("`rs` encode, %d + %d link frames, framing included", peer.data_lanes,
			  peer.parity_lanes),
		     ours.speed, "ISA-L", theirs.speed, "MB/s");
}
