/* A payload that sends only the first chunk of every group. */
#include "tests/plugins/specimen.h"

static int32_t create(const struct wm_host *host, UNUSED const struct wm_value *values, void **self)
{
	*self = malloc(sizeof(struct wm_chunk));
	return *self ? 0 : out_of_memory(host);
}

static int32_t cut(void *self, struct wm_cutting *cutting)
{
	*(struct wm_chunk *)self = (struct wm_chunk){ cutting->data, cutting->size, 0 };
	cutting->chunks = self;
	cutting->chunk_count = 1;
	return 0;
}

static int32_t pack(UNUSED void *self, struct wm_packing *packing)
{
	const struct wm_chunk *first = packing->chunks;

	if (packing->chunk_count)
		packing->ranks[0] =
			(struct wm_packed_rank){ first->data, first->size, first->size };
	return 0;
}

static int32_t unpack(void *self, struct wm_unpacking *unpacking)
{
	const struct wm_received_rank *rank = unpacking->ranks;

	*(struct wm_chunk *)self = (struct wm_chunk){ rank->data, rank->prefix, 0 };
	unpacking->chunks = self;
	unpacking->chunk_count = 1;
	return 0;
}

static const struct wm_payload_ops ops = { sizeof(ops), cut, pack, unpack };

static const struct wm_algorithm wrong = { SPECIMEN_FIELDS(PAYLOAD, "wrong", &ops),
					   .create = create, .destroy = free };

WM_MODULE(&wrong);
