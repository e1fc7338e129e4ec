/* What an allocator is told about the link, and the checks on what it decides. */
#ifndef PIPELINE_PROTECT_PLAN_H
#define PIPELINE_PROTECT_PLAN_H

#include "link/framing.h"
#include "link/header.h"
#include "pipeline/host/instance.h"

/* What an FEC and an erasure code say about themselves, checked. It points into itself. */
struct protection {
	struct instance *fec;
	struct instance *erasure;
	uint32_t code_count;
	struct wm_code codes[WM_MAX_CODES];
	const struct wm_code *code_list[WM_MAX_CODES];
	uint32_t full_bits[WM_MAX_CODES]; /* the cost of a full packet */
	struct wm_erasure_info info;

	/* Packet failure rates on the design channel, for where the FEC does not know them. */
	double measured[WM_MAX_CODES];
};

int protection_init(struct protection *protection, struct instance *fec, struct instance *erasure,
		    struct error *error);

/* For one packet: between its source bits and a full packet's cost, whatever the plugin says. */
uint32_t protection_packet_bits(const struct protection *protection, uint32_t code, uint32_t size);

/* As wm_link.cost and wm_link.fit. */
uint64_t protection_cost(const struct protection *protection, uint32_t code, uint64_t size);
uint64_t protection_fit(const struct protection *protection, uint32_t code, uint64_t bits);

double protection_code_rate(const struct protection *protection, uint32_t code);

/* The rate that a design channel is described at before any code is chosen: the middle one's. */
double protection_design_rate(const struct protection *protection);

/* What the FEC says of a full packet, which is negative if it does not know. */
double protection_failure(const struct protection *protection, uint32_t code,
			  const struct wm_conditions *conditions);

/* A group's room on the link. It points into itself. */
struct room {
	struct wm_link abi; /* first, so that a callback finds the rest */
	const struct protection *protection;
	struct wm_conditions design;
	double failures[WM_MAX_CODES]; /* of each code; negative until it is asked for */
};

void room_init(struct room *room, const struct protection *protection,
	       const struct framing *framing, const struct wm_conditions *design);

/* Returns what is wrong with a schedule, from a plugin or from a header, or NULL. `used` is then
 * the bits of coded part that it needs. */
const char *schedule_check(const struct schedule *schedule, const struct protection *protection,
			   const struct framing *framing, uint64_t *used);

uint32_t schedule_rows(const struct schedule *schedule);

/* Asks the allocator, and checks its answer. */
int schedule_plan(struct schedule *schedule, struct instance *allocator, const struct room *room,
		  const struct framing *framing, const struct wm_source *source, double *distortion,
		  struct error *error);

#endif
