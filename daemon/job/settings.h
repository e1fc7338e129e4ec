/* A job's options, parsed. */
#ifndef JOB_SETTINGS_H
#define JOB_SETTINGS_H

#include "base/kind.h"
#include "base/message.h"
#include "base/option.h"
#include "base/spec.h"
#include "media/video.h"

/* Which groups pool their budgets. */
enum joint {
	JOINT_SOURCES = 1 << 0,
	JOINT_TIME = 1 << 1,
};

extern const char *const joint_names[5];
extern const char *const container_names[];

/* Plain data. An empty text is an option that was not set. */
struct settings {
	char specs[KIND_COUNT][SPEC_MAX]; /* in a decoder, overrides of the stream's */
	char design[SPEC_MAX];
	char noisy_fec[SPEC_MAX]; /* stands in for the FEC when the design has bit errors */
	double bpp;		  /* 0 under another budget; infinite for no limit */
	double bitrate;
	double overhead; /* a payload's budget, unless there is a bit rate */
	double latency;	 /* 0 if none was asked for */
	uint32_t gof;
	uint32_t longest_gof; /* as it was set, before any latency shortened it */
	bool gof_is_fixed;    /* by the user, so that no latency does */
	uint32_t frame_size;
	uint32_t joint;
	uint32_t window;
	uint32_t source; /* from 1 */
	uint32_t threads;
	uint32_t runs;
	uint32_t container;
	uint64_t seed;
	double timeout; /* 0 for none */
	double hang_timeout;
	bool may_lack_pictures;	 /* nothing that the user said rules a payload out */
	bool payload_is_assumed; /* from --overhead alone, so a socket may show another */
	bool is_swapped;	 /* since the job began */
	bool has_sound;		 /* so the payload stage is not alone */
	bool arq;
	bool loop;
	bool rate_matters; /* a source's frame rate sets the pace, the budget or the groups */
	uint8_t dropped[WM_MAX_SUBSTREAMS / 8];
	char size[32];
	char format[32];
	char fps[32];
};

/* From a "start" message. */
int settings_init(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *start, struct error *error);

/* From a "swap" message. On failure the settings are half changed, so pass a copy. */
int settings_swap(struct settings *settings, enum job_kind kind, const char *kind_name,
		  const json_t *swap, struct error *error);

/* For a job whose input has proved to be a payload, which that algorithm carries: starts again from
 * the profile for payloads. */
int settings_turn_to_payload(struct settings *settings, enum job_kind kind, const char *kind_name,
			     const json_t *start, const char *payload, struct error *error);

/* Whether they are for a payload alone. */
bool settings_lack_pictures(const struct settings *settings);

/* Whether a payload's budget goes by its size. */
bool settings_go_by_overhead(const struct settings *settings);

/* The options of the profile that they began from. */
const json_t *settings_first_profile(const struct settings *settings, const json_t *start);

/* What an option that names an algorithm is set to. */
const char *settings_text(const struct settings *settings, const char *key);

#endif
