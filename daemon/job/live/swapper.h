/* Changes a live job's configuration, all or nothing, and goes back when a plugin fails. A sender
 * and a receiver differ only in their rules. All of it is for the main thread. */
#ifndef JOB_LIVE_SWAPPER_H
#define JOB_LIVE_SWAPPER_H

#include "job/live/quarantine.h"
#include "job/worker/configuration.h"
#include "job/worker/worker.h"

#define SWAP_PENDING 1

struct swapper;

struct swap_rules {
	/* Finds the code for a configuration's settings. */
	int (*resolve)(struct swapper *swapper, struct configuration *next, struct error *error);

	/* Tries all that can be tried without a group. If it `may_wait`, it can return
	 * SWAP_PENDING, and have swapper_settle() called later. */
	int (*try_out)(struct swapper *swapper, struct configuration *next, bool may_wait,
		       struct error *error);

	/* The configuration before is of no use: offers others to swapper_fall_back(), and returns
	 * whether it took one. */
	bool (*fall_back)(struct swapper *swapper, const struct culprit *culprit);

	/* Tells the supervisor of the modules and the pipeline. */
	void (*announce)(const struct configuration *current);

	/* The stream chooses the coder, so it can force quarantined code on the job. */
	bool stream_dictates;
};

struct swapper {
	const struct swap_rules *rules;
	const struct job *job;
	struct worker worker;
	struct quarantine quarantine;
	char last_complaint[sizeof(((struct error *)0)->message)];

	struct configuration current;
	bool is_proven;	  /* `current` has coded a group */
	bool is_cornered; /* it has failed, and there was no other */

	/* The last one that was proven keeps its code, in case a reload is what went wrong. */
	struct configuration previous;

	struct configuration pending;
	bool is_pending;
	bool pending_is_swap; /* as opposed to a change in the registry */
};

/* `current` gets the job's settings, unresolved. */
void swapper_init(struct swapper *swapper, const struct swap_rules *rules, const struct job *job);

/* Neither is for while one is pending. The first is answered now or by swapper_settle(). The second
 * resolves the settings anew, since the registry has changed. */
void swapper_swap(struct swapper *swapper, const json_t *swap);
void swapper_follow_registry(struct swapper *swapper);

/* Changes settings that no plugin can refuse, in the current configuration. */
void swapper_set_gof(struct swapper *swapper, uint32_t gof);
void swapper_set_source(struct swapper *swapper, uint32_t source);

/* Either or both of those, if the control has such orders and nothing is pending. */
void swapper_take_orders(struct swapper *swapper, struct control *control);

/* Takes the pending configuration, unless there is a `failure`. */
void swapper_settle(struct swapper *swapper, const struct error *failure);

/* `current` has coded a group. */
void swapper_note_success(struct swapper *swapper);

/* The stream has had `current` resolved anew, so there is nothing to go back to. */
void swapper_note_new_stream(struct swapper *swapper);

/* Names a plugin's fault to the supervisor, or else just warns; but not twice in a row. */
void swapper_complain(struct swapper *swapper, const struct error *error);

/* After an error from `current`: quarantines the plugin at fault, if there is one, and does without
 * it. If nothing else works, returns false, and `current` and the quarantine stay as they were. */
bool swapper_retreat(struct swapper *swapper, const struct error *error);

/* For the rules. Takes these settings if they work, and returns whether it did. */
bool swapper_fall_back(struct swapper *swapper, const struct settings *settings);

/* Whether a failure is a plugin's doing, as opposed to the settings' or the input's. */
bool error_is_fault(const struct error *error);

/* Whether the worker may just have been killed from outside, so that the work is worth a retry. */
bool swapper_is_mishap(const struct swapper *swapper, const struct error *error);

#endif
