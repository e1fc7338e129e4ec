/* Measures the packet failure curves of any FEC module, and prints them as a C table for
 * plugins/common/failure.h. The same arguments always give the same table. */
#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <wavemend/fec.h>

#include "base/kind.h"
#include "base/spec.h"
#include "base/text.h"
#include "base/util.h"
#include "common/failure.h"
#include "pipeline/analysis/fec-trial.h"
#include "pipeline/host/cpu.h"

#define USAGE                                                                                   \
	"Usage: fec-table [-m MEGABITS] PLUGIN_DIR ARRAY_NAME NAME[:key=value,...]...\n"        \
	"Prints ARRAY_NAME[setting][code][input], for full packets. Every setting must offer\n" \
	"the same number of codes. -m limits the source bits spent on one point (default 32).\n"

#define ENOUGH_FAILURES 300 /* a standard error of 6% */
#define FEWEST_FAILURES 12  /* for a point to be kept */

/* A curve starts where this share of packets fail, within these error rates. */
#define TOP_FAILURE 0.8
#define LOWEST_BER  1e-7
#define HIGHEST_BER 0.45

/* By what factor the hazard should fall from point to point, and the least and most it may. */
#define DROP	   5.0
#define LEAST_DROP 2.5
#define MOST_DROP  15.0

struct session {
	struct runtime runtime;
	const char *plugin_dir;
	double point_bits;
	struct error error;
};

/* One code on one kind of input. */
struct subject {
	struct session *session;
	enum failure_input input;
	struct fec_trial trial;
};

static int load(struct session *session, enum wm_kind kind, const char *spec,
		struct instance **instance)
{
	struct error *error = &session->error;
	const struct wm_module *module;
	struct params params;
	char path[PATH_MAX];
	void *handle;
	int r;

	snprintf(path, sizeof(path), "%s/%s-%.*s.so", session->plugin_dir, kind_name(kind),
		 (int)spec_name_length(spec), spec);
	handle = dlopen(path, RTLD_NOW);
	module = handle ? dlsym(handle, WM_MODULE_SYMBOL) : NULL;
	if (!module)
		return fail(error, ERROR_ALGORITHM, "%s", dlerror());
	if (module->abi_major != WM_ABI_MAJOR || !module->algorithms[0] ||
	    module->algorithms[0]->kind != kind)
		return fail(error, ERROR_PLUGIN, "%s is not a %s module of ABI %d", path,
			    kind_name(kind), WM_ABI_MAJOR);
	r = params_parse(module->algorithms[0], spec_params(spec), NULL, &params, error);
	if (r < 0)
		return r;
	return instance_new(&session->runtime, module->algorithms[0], &params, 1, instance, error);
}

/* The Es/N0, in dB, at which this share of hard decisions is wrong. */
static double decibels_for(double ber)
{
	double low = -30, high = 30;

	for (int i = 0; i < 40; i++) {
		const double middle = (low + high) / 2;

		*(erfc(pow(10, middle / 20)) / 2 > ber ? &low : &high) = middle;
	}
	return low;
}

static int measure(struct subject *subject, double ber, uint64_t max_failures,
		   struct fec_tally *tally)
{
	struct fec_trial trial = subject->trial;
	struct chain channel = { .count = 1 };
	char spec[64];
	int r;

	if (subject->input == FAILURE_SOFT)
		snprintf(spec, sizeof(spec), "awgn:ebn0=%.6f", decibels_for(ber));
	else
		snprintf(spec, sizeof(spec), "bsc:ber=%.9g", ber);
	r = load(subject->session, WM_KIND_CHANNEL, spec, &channel.models[0]);
	if (r < 0)
		return r;
	trial.channel = &channel;
	trial.seed = ++subject->trial.seed;
	trial.max_failures = max_failures;
	r = fec_trial_run(&trial, tally, &subject->session->error);
	instance_free(channel.models[0]);
	return r;
}

static double hazard_of(const struct fec_tally *tally)
{
	return -log1p(-(double)tally->failures / ((double)tally->packets + 0.5));
}

/* Bisects with short trials for the top of the waterfall. */
static int find_top(const struct subject *subject, struct failure_point *top)
{
	double low = LOWEST_BER, high = HIGHEST_BER;
	struct subject probe = *subject;
	struct fec_tally tally;
	int r;

	probe.trial.max_packets = 1;
	while (high > 1.02 * low) {
		const double middle = sqrt(low * high);

		r = measure(&probe, middle, 1, &tally);
		if (r < 0)
			return r;
		*((double)tally.failures > TOP_FAILURE * (double)tally.packets ? &high : &low) =
			middle;
	}
	probe.trial.max_packets = subject->trial.max_packets;
	r = measure(&probe, low, ENOUGH_FAILURES, &tally);
	if (r >= 0)
		*top = (struct failure_point){ (float)low, (float)hazard_of(&tally) };
	return r;
}

/* Walks down from `last`, adjusting `stride`, the logarithm of the ratio between error rates, to
 * the slope that it meets. Returns 1 with a point, or 0 if failures have become too rare. */
static int find_next(struct subject *subject, const struct failure_point *last, double *stride,
		     struct failure_point *next)
{
	if (last->hazard / DROP * (double)subject->trial.max_packets < FEWEST_FAILURES)
		return 0;
	for (int attempt = 0; attempt < 8; attempt++) {
		const double ber = last->ber * exp(-*stride);
		struct fec_tally tally;
		const int r = measure(subject, ber, ENOUGH_FAILURES, &tally);
		double drop;

		if (r < 0)
			return r;
		drop = tally.failures ? last->hazard / hazard_of(&tally) : INFINITY;
		*stride *= fmax(log(DROP) / log(fmax(drop, 1.5)), 0.4);
		if (drop < LEAST_DROP || drop > MOST_DROP)
			continue;
		if (tally.failures < FEWEST_FAILURES)
			return 0;
		*next = (struct failure_point){ (float)ber, (float)hazard_of(&tally) };
		return 1;
	}
	return 0;
}

static int measure_curve(struct subject *subject, struct failure_curve *curve)
{
	struct failure_point *points = curve->points;
	double stride = 0.1;
	int r = find_top(subject, points);

	for (int i = 1; i < FAILURE_POINTS && r >= 0 && points[i - 1].ber > 0; i++)
		r = find_next(subject, &points[i - 1], &stride, &points[i]);
	if (r >= 0 && points[1].ber <= 0)
		return fail(&subject->session->error, ERROR_OPTION,
			    "too few packets failed to draw a curve; raise -m");
	return r;
}

static void print_curve(const struct failure_curve *curve)
{
	for (int i = 0; i < FAILURE_POINTS && curve->points[i].ber > 0; i++)
		printf("%s{%.4g, %.3g}",
		       i == 0  ? "{{"
		       : i % 4 ? ", "
			       : ",\n\t    ",
		       curve->points[i].ber, curve->points[i].hazard);
	printf("}}");
}

static int print_code(struct session *session, struct instance *fec, uint32_t index,
		      const struct wm_code *code)
{
	for (enum failure_input input = 0; input < FAILURE_INPUTS; input++) {
		const uint64_t packets = (uint64_t)(session->point_bits / 8 / code->packet_size);
		struct subject subject = { session,
					   input,
					   { .fec = fec,
					     .code_rate = 1,
					     .code = index,
					     .size = code->packet_size,
					     .max_packets = MAX(packets, 1) } };
		struct failure_curve curve = { 0 };
		const int r = measure_curve(&subject, &curve);

		if (r < 0)
			return error_prefix(&session->error, "code %s", code->name);
		printf(input == 0 ? "\t {" : ",\n\t  ");
		print_curve(&curve);
	}
	printf("}, /* %s */\n", code->name);
	return 0;
}

static bool describe_code(struct instance *fec, uint32_t index, struct wm_code *code)
{
	*code = (struct wm_code){ .struct_size = sizeof(*code) };
	return index < WM_MAX_CODES && OPS(fec, fec)->code(fec->self, index, code) >= 0 &&
	       code->packet_size > 0;
}

/* `codes` is how many the first setting offered, or 0 if this is the first. */
static int print_setting(struct session *session, const char *name, const char *spec,
			 uint32_t *codes)
{
	struct wm_code code;
	struct instance *fec;
	uint32_t count = 0;
	int r = load(session, WM_KIND_FEC, spec, &fec);

	if (r < 0)
		return r;
	while (describe_code(fec, count, &code))
		count++;
	if (!*codes)
		printf("/* Packet failure curves, measured by tools/fec-table. Do not edit. */\n"
		       "#include \"common/failure.h\"\n\n/* clang-format off */\n"
		       "static const struct failure_curve %s[][%u][FAILURE_INPUTS] = {\n",
		       name, count);
	else if (count != *codes)
		r = fail(&session->error, ERROR_OPTION, "offers %u codes, not %u", count, *codes);
	*codes = count;
	printf("\t{ /* %s */\n", spec);
	for (uint32_t i = 0; r >= 0 && describe_code(fec, i, &code); i++)
		r = print_code(session, fec, i, &code);
	printf("\t},\n");
	instance_free(fec);
	return r;
}

static int print_table(struct session *session, const char *name, char *const *specs)
{
	uint32_t codes = 0;
	int r = cpu_detect(getenv("WAVEMEND_CPU"), &session->runtime.cpu, &session->error);

	if (r < 0)
		return r;
	for (; *specs; specs++)
		if (print_setting(session, name, *specs, &codes) < 0)
			return error_prefix(&session->error, "%s", *specs);
	printf("};\n/* clang-format on */\n");
	if (fflush(stdout) || ferror(stdout))
		return fail(&session->error, ERROR_IO, "cannot write the table: %m");
	return 0;
}

int main(int argc, char **argv)
{
	struct session session = { .runtime.threads = 1 };
	double megabits = 32;
	int option, r;

	while ((option = getopt(argc, argv, "m:")) == 'm')
		if (!text_to_real(optarg, &megabits) || megabits <= 0 || megabits > 1e9)
			break;
	if (option != -1 || argc - optind < 3) {
		fputs(USAGE, stderr);
		return 2;
	}
	session.plugin_dir = argv[optind];
	session.point_bits = megabits * 1e6;
	session.runtime.pool = pool_new(1);
	r = session.runtime.pool ? print_table(&session, argv[optind + 1], argv + optind + 2)
				 : fail_memory(&session.error);
	pool_free(session.runtime.pool);
	if (r < 0)
		fprintf(stderr, "fec-table: %s\n", session.error.message);
	return r < 0;
}
