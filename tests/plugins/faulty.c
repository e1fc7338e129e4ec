/* A sound FEC, a copy with a checksum, that misbehaves when and where its parameters say. */
#include <string.h>
#include <time.h>
#include <wavemend/fec.h>

#include "common/common.h"
#include "tests/plugins/misdeed.h"

#define PACKET_SIZE 1316
#define CHECK_SIZE  4

/* Two habits that are no fault, numbered after the misdeeds. */
#define DAWDLE	      (MISDEED_INIT + 1)
#define CHATTER	      (MISDEED_INIT + 2)
#define DAWDLE_CLOCKS (CLOCKS_PER_SEC * 7 / 10)
#define CHATTER_LINES 8

enum {
	PARAM_FAULT,
	PARAM_SIDE,
	PARAM_AFTER,
	PARAM_UNTIL
};
enum side {
	SIDE_ENCODE,
	SIDE_DECODE
};

struct faulty {
	const struct wm_host *host;
	uint32_t fault;
	enum side side;
	uint32_t after;
	uint32_t until;
};

/* In the order of enum misdeed. */
static const char *const faults[] = { "none",	  "segfault", "abort",	"loop", "sleep",
				      "allocate", "open",     "socket", "exec", "init",
				      "dawdle",	  "chatter",  NULL };
static const char *const sides[] = { "encode", "decode", NULL };

static const struct wm_param params[] = {
	[PARAM_FAULT] =
		WM_CHOICE_PARAM("fault", WM_SCOPE_FORMAT, "none", faults, "what to do wrong"),
	[PARAM_SIDE] = WM_CHOICE_PARAM("side", WM_SCOPE_FORMAT, "encode", sides, "in which call"),
	[PARAM_AFTER] = WM_INT_PARAM("after", WM_SCOPE_FORMAT, "0", 0, UINT32_MAX,
				     "the first picture to do it for"),
	[PARAM_UNTIL] = WM_INT_PARAM("until", WM_SCOPE_FORMAT, "4294967295", 0, UINT32_MAX,
				     "the first picture not to do it for again"),
};

static int32_t faulty_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	const uint32_t fault = values[PARAM_FAULT].integer;
	struct faulty *faulty;

	if (fault == MISDEED_INIT)
		return misdeed_confess(host, fault, misdeed_commit(fault));
	faulty = malloc(sizeof(*faulty));
	if (!faulty)
		return out_of_memory(host);
	*faulty = (struct faulty){ host, fault, values[PARAM_SIDE].integer,
				   values[PARAM_AFTER].integer, values[PARAM_UNTIL].integer };
	*self = faulty;
	return 0;
}

static int32_t act(const struct faulty *faulty)
{
	const struct wm_host *host = faulty->host;

	if (faulty->fault == DAWDLE)
		for (const clock_t began = clock(); clock() - began < DAWDLE_CLOCKS;)
			continue;
	else if (faulty->fault == CHATTER)
		for (int i = 0; i < CHATTER_LINES; i++)
			host->log(host, WM_LOG_WARNING, "line %d", i);
	else
		return misdeed_confess(host, faulty->fault, misdeed_commit(faulty->fault));
	return 0;
}

static int32_t misbehave(const struct faulty *faulty, enum side side,
			 struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; faulty->fault && faulty->side == side && i < count; i++)
		if (packets[i]->picture >= faulty->after && packets[i]->picture < faulty->until)
			return act(faulty);
	return 0;
}

/* Fowler, Noll and Vo's FNV-1a. */
static void checksum(const struct wm_packet *packet, uint8_t check[CHECK_SIZE])
{
	uint32_t hash = 2166136261u;

	for (uint32_t i = 0; i < packet->size; i++)
		hash = (hash ^ packet->data[i]) * 16777619u;
	for (uint32_t i = 0; i < CHECK_SIZE; i++)
		check[i] = hash >> 8 * i;
}

static int32_t faulty_code(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	if (index)
		return -ENOENT;
	code->packet_size = PACKET_SIZE;
	memcpy(code->name, "copy", sizeof("copy"));
	return 0;
}

static uint32_t faulty_coded_bits(UNUSED void *self, UNUSED uint32_t code, uint32_t size)
{
	return 8 * (size + CHECK_SIZE);
}

static int32_t faulty_encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		memcpy(packets[i]->bits, packets[i]->data, packets[i]->size);
		checksum(packets[i], packets[i]->bits + packets[i]->size);
	}
	return misbehave(self, SIDE_ENCODE, packets, count);
}

static int32_t faulty_decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	uint8_t check[CHECK_SIZE];

	for (uint32_t i = 0; i < count; i++) {
		memcpy(packets[i]->data, packets[i]->bits, packets[i]->size);
		checksum(packets[i], check);
		packets[i]->intact =
			!memcmp(check, packets[i]->bits + packets[i]->size, CHECK_SIZE);
	}
	return misbehave(self, SIDE_DECODE, packets, count);
}

static const struct wm_fec_ops ops = {
	.struct_size = sizeof(ops),
	.code = faulty_code,
	.coded_bits = faulty_coded_bits,
	.encode = faulty_encode,
	.decode = faulty_decode,
};

static const struct wm_algorithm faulty = {
	.struct_size = sizeof(faulty),
	.kind = WM_KIND_FEC,
	.name = "faulty",
	.driver = "faulty",
	.summary = "Copies packets, and misbehaves on request",
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = faulty_create,
	.destroy = free,
};

WM_MODULE(&faulty);
