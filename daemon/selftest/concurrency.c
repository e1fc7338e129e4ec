/* Instances run side by side. A race shows only by luck, so the module's globals are watched too.
 */
#include <link.h>
#include <pthread.h>

#include "selftest/rules.h"

#define RUNNERS 3

struct runner {
	pthread_t thread;
	struct round round;
	uint64_t alone;
	uint64_t together;
	int result;
	struct error error;
};

struct globals {
	uintptr_t member; /* any address in the module */
	uint64_t digest;
};

static bool has_address(const struct dl_phdr_info *object, uintptr_t address)
{
	for (size_t i = 0; i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &object->dlpi_phdr[i];

		if (segment->p_type == PT_LOAD &&
		    address - object->dlpi_addr - segment->p_vaddr < segment->p_memsz)
			return true;
	}
	return false;
}

/* The segments hold AddressSanitizer's red zones too. */
__attribute__((no_sanitize_address)) static int hash_segments(struct dl_phdr_info *object,
							      UNUSED size_t size, void *context)
{
	struct globals *globals = context;

	if (!has_address(object, globals->member))
		return 0;
	for (size_t i = 0; i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
		/* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives numbers. */
		const uint8_t *bytes = (const uint8_t *)(object->dlpi_addr + segment->p_vaddr);

		if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_W))
			continue;
		for (size_t at = 0; at < segment->p_memsz; at++)
			globals->digest = digest_step(globals->digest, bytes[at]);
	}
	return 1;
}

static uint64_t globals_digest(const struct wm_algorithm *algorithm)
{
	struct globals globals = { .member = (uintptr_t)algorithm };

	dl_iterate_phdr(hash_segments, &globals);
	return globals.digest;
}

static void *run(void *argument)
{
	struct runner *runner = argument;

	runner->result = audit_round(&runner->round, &runner->together, &runner->error);
	return NULL;
}

static int run_together(struct runner *runners, struct error *error)
{
	size_t started = 0;

	while (started < RUNNERS &&
	       !pthread_create(&runners[started].thread, NULL, run, &runners[started]))
		started++;
	for (size_t i = 0; i < started; i++)
		pthread_join(runners[i].thread, NULL);
	if (started < RUNNERS)
		return fail_memory(error);
	for (size_t i = 0; i < RUNNERS; i++)
		if (runners[i].result < 0 || runners[i].together != runners[i].alone)
			return fail(error, ERROR_PLUGIN,
				    "instances that run at once must not disturb each other%s%s",
				    runners[i].result < 0 ? ": " : "",
				    runners[i].result < 0 ? runners[i].error.message : "");
	return 0;
}

/* By now it has seen everything once, so any table that it fills on first use is filled. */
static int check_globals(const struct runner *runners, struct error *error)
{
	const struct wm_algorithm *algorithm = runners->round.algorithm;
	const uint64_t before = globals_digest(algorithm);
	uint64_t ignored;

	if (audit_round(&runners->round, &ignored, error) < 0)
		return error->code;
	if (globals_digest(algorithm) != before)
		return fail(error, ERROR_PLUGIN,
			    "it must keep no mutable globals, but its static data changed");
	return 0;
}

int audit_concurrency(const struct round *usual, struct error *error)
{
	struct runtime outer = { .whereabouts = usual->whereabouts };
	struct runner runners[RUNNERS];
	uint32_t tag;
	int r;

	for (size_t i = 0; i < RUNNERS; i++) {
		runners[i].round = *usual;
		runners[i].round.seed = i;
		runners[i].round.shape = &audit_shapes[i % 2];
		if (audit_round(&runners[i].round, &runners[i].alone, error) < 0)
			return error->code;
	}
	if (check_globals(runners, error) < 0)
		return error->code;

	/* The whereabouts can follow only one thread. */
	for (size_t i = 0; i < RUNNERS; i++)
		runners[i].round.whereabouts = NULL;
	tag = runtime_show(&outer, usual->tag);
	r = run_together(runners, error);
	runtime_show(&outer, tag);
	return r < 0 ? r : 1;
}
