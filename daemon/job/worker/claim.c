/* Sums the claims of a job's parts, and has a thread keep the supervisor's figure in step. */
#include "job/worker/claim.h"

#include <math.h>

#include "base/protocol.h"
#include "base/thread.h"
#include "base/timing.h"

/* A queue that grows by datagrams asks once for many of them. */
#define OWN_GRAIN (256u << 10)

/* More than any machine has, and little enough that sums cannot overflow. */
#define MAX_BYTES (UINT64_C(1) << 52)

enum use {
	USE_OWN,
	USE_LENT,
	USE_TASK,
	USE_COUNT
};

struct sums {
	uint64_t of[USE_COUNT];
};

static struct {
	struct monitor monitor;
	bool has_thread;
	bool is_hasty;
	struct sums sums;
	uint64_t granted;
	uint64_t wanted; /* by a part that waits */
	uint64_t most;	 /* that was needed since the last review */
	uint64_t room;	 /* the most that the supervisor would last have granted; 0 if unknown */
	double review_at;
	double asked_at; /* infinite while no question is open */

	uint64_t refused;
	double refused_until;
	struct error refusal;
} account = { .asked_at = INFINITY };

static pthread_once_t once = PTHREAD_ONCE_INIT;

static void init_monitor(void)
{
	monitor_init(&account.monitor);
}

static void enter(void)
{
	pthread_once(&once, init_monitor);
	monitor_enter(&account.monitor);
}

static uint64_t total_of(struct sums sums)
{
	const uint64_t own = DIV_UP(sums.of[USE_OWN], OWN_GRAIN) * OWN_GRAIN;

	return MAX(own + sums.of[USE_LENT], sums.of[USE_TASK] + own - MIN(own, CLAIM_BASE));
}

static struct sums sums_with(const struct claim *claim, enum use use, uint64_t bytes)
{
	struct sums sums = account.sums;

	sums.of[use] = sums.of[use] - claim->bytes + bytes;
	return sums;
}

static bool is_refused(uint64_t total)
{
	return total >= account.refused && now() < account.refused_until;
}

static int ask(uint64_t bytes, uint64_t *room, struct error *error)
{
	AUTO_MESSAGE struct message reply = { .type = "" };

	if (message_send(JOB_CLAIM_FD, "reserve", json_pack("{sI}", "bytes", (json_int_t)bytes),
			 NULL, 0) < 0 ||
	    message_receive(JOB_CLAIM_FD, &reply) <= 0)
		return fail(error, ERROR_FAILED, "the daemon did not answer its job");
	*room = json_get_integer(reply.body, "room");
	return json_get_error(reply.body, error);
}

/* Leaves the monitor for as long as the supervisor takes. */
static void reserve(uint64_t bytes)
{
	struct error error;
	uint64_t room = 0;
	int r;

	account.granted = MIN(account.granted, bytes);
	account.asked_at = now();
	monitor_leave(&account.monitor);
	r = ask(bytes, &room, &error);
	monitor_enter(&account.monitor);
	account.asked_at = INFINITY;
	if (r < 0) {
		account.room = MAX(MIN(account.room ?: bytes, bytes - 1), 1);
		account.refused = bytes;
		account.refused_until = now() + CLAIM_RETRY;
		account.refusal = error;
	} else {
		account.room = room;
		account.granted = bytes;
		account.most = total_of(account.sums);
		account.review_at = now() + CLAIM_LINGER;
	}
	monitor_notify(&account.monitor);
}

/* Gives up what no part has needed since the last review. */
static void review(uint64_t total)
{
	const uint64_t most = MAX(TAKE(account.most, total), total);

	account.review_at = now() + CLAIM_LINGER;
	if (most < account.granted)
		reserve(most);
}

static void *keep_account(void *argument UNUSED)
{
	monitor_enter(&account.monitor);
	for (;;) {
		const uint64_t total = total_of(account.sums), wanted = TAKE(account.wanted, 0);

		if (wanted > account.granted && !is_refused(wanted))
			reserve(MAX(wanted, total));
		else if (total > account.granted && !is_refused(total))
			reserve(total);
		else if (total > account.granted)
			monitor_wait(&account.monitor, account.refused_until);
		else if (total == account.granted)
			monitor_wait(&account.monitor, INFINITY);
		else if (now() < account.review_at)
			monitor_wait(&account.monitor, account.review_at);
		else
			review(total);
	}
	return NULL;
}

static int go_without_answer(uint64_t total, struct error *error)
{
	if (total <= account.room)
		return 0;
	return fail(error, ERROR_LIMIT,
		    "the job needs %.0f MB, more than memory-per-user last left room for, and the "
		    "daemon does not answer",
		    total / 1e6);
}

/* Other parts may change their claims meanwhile, so the total is worked out anew each time. */
static int await_grant(const struct claim *claim, enum use use, uint64_t bytes, struct error *error)
{
	double began = INFINITY;
	uint64_t total;

	while ((total = total_of(sums_with(claim, use, bytes))) > account.granted) {
		double deadline;

		if (is_refused(total)) {
			*error = account.refusal;
			return error->code;
		}
		if (!account.has_thread && thread_start(keep_account, NULL, error) < 0)
			return error->code;
		account.has_thread = true;
		began = MIN(began, now());
		deadline = account.is_hasty ? MIN(began, account.asked_at) + DAEMON_WAIT : INFINITY;
		if (now() >= deadline)
			return go_without_answer(total, error);
		if (total > account.wanted) {
			account.wanted = total;
			monitor_notify(&account.monitor);
		}
		monitor_wait(&account.monitor, deadline);
	}
	return 0;
}

static int set(struct claim *claim, enum use use, uint64_t bytes, struct error *error)
{
	int r = 0;

	bytes = MIN(bytes, MAX_BYTES);
	enter();
	if (bytes && bytes >= claim->bytes)
		r = await_grant(claim, use, bytes, error);
	if (r >= 0) {
		const uint64_t before = total_of(account.sums);
		uint64_t total;

		account.sums = sums_with(claim, use, bytes);
		claim->bytes = bytes;
		total = total_of(account.sums);
		account.most = MAX(account.most, MAX(before, total));
		if (total != before && (before >= account.granted || total > account.granted))
			monitor_notify(&account.monitor);
	}
	monitor_leave(&account.monitor);
	return r;
}

int claim_set(struct claim *claim, uint64_t bytes, struct error *error)
{
	return set(claim, USE_OWN, bytes, error);
}

int claim_set_task(struct claim *claim, uint64_t bytes, struct error *error)
{
	return set(claim, USE_TASK, bytes, error);
}

int claim_set_lent(struct claim *claim, uint64_t bytes, struct error *error)
{
	return set(claim, USE_LENT, bytes, error);
}

void claim_stop_waiting(uint64_t room)
{
	enter();
	account.is_hasty = true;
	account.room = account.room ?: room;
	monitor_leave(&account.monitor);
}
