/* Configuration files, profiles and command lines, followed down to the plugins' parameters. */
#include <fcntl.h>
#include <limits.h>

#include "base/io.h"
#include "ctl/grid.h"
#include "ctl/invocation.h"
#include "job/settings.h"
#include "pipeline/host/chain.h"
#include "supervisor/config.h"
#include "supervisor/log.h"
#include "supervisor/profile.h"
#include "tests/fuzz/library.h"
#include "tests/fuzz/rig.h"

#define MAX_WORDS 16
#define JOB_KINDS 8

static const struct command any_command = { .name = "run", .options = UINT32_MAX };
const struct command *const commands[] = { &any_command, NULL };

static void try_channel(struct instance *model)
{
	struct chain chain = { .models = { model }, .count = 1 };
	struct wm_channel_state states[CHAIN_MAX];
	struct wm_conditions conditions;
	uint8_t bits[8] = { 0 };
	int8_t values[8 * sizeof(bits)];
	struct wm_link_frame frame = { sizeof(frame), sizeof(bits), bits, values, 0 };
	struct error error;
	bool soft = false;

	channel_states_init(states, 1, 0.5);
	require_ok(chain_describe(&chain, 10, 0.5, &conditions, &error));
	require_ok(chain_damage_body(&chain, states, &frame, &soft, &error));
}

/* What is printed of parameters must read back as the same. */
static bool try_spec(struct rig *rig, enum wm_kind kind, const char *spec,
		     const struct named_file *files)
{
	const struct wm_algorithm *algorithm = library_find(kind, spec, spec_name_length(spec));
	struct instance *instance;
	struct params params, again;
	char printed[SPEC_MAX];
	struct error error;

	if (!algorithm ||
	    fuzz_refused(params_parse(algorithm, spec_params(spec), files, &params, &error),
			 &error))
		return false;
	params_print(algorithm, algorithm->name, &params, printed, sizeof(printed));
	require_ok(params_parse(algorithm, spec_params(printed), files, &again, &error));
	for (uint32_t i = 0; i < algorithm->param_count; i++)
		require(params.values[i].integer == again.values[i].integer &&
			params.values[i].real == again.values[i].real);
	instance = rig_create(rig, algorithm, &params);
	if (instance && kind == WM_KIND_CHANNEL)
		try_channel(instance);
	return instance;
}

/* What is left of the tape is the file "f", for a parameter to name. */
static bool try_job(struct rig *rig, enum job_kind job, const json_t *message)
{
	const struct named_file files[] = { { "f", rig->tape.data, rig->tape.size }, { 0 } };
	static struct settings settings;
	struct error error;
	bool created = false;

	if (fuzz_refused(settings_init(&settings, job, "job", message, &error), &error))
		return false;
	for (int kind = 0; kind < KIND_COUNT; kind++) {
		char copy[SPEC_MAX], *rest = memcpy(copy, settings.specs[kind], SPEC_MAX), *spec;

		while ((spec = spec_next_in_chain(&rest)))
			created |= try_spec(rig, kind, spec, files);
	}
	fuzz_refused(settings_swap(&settings, job, "job", message, &error), &error);
	return created;
}

static bool try_config(struct rig *rig, UNUSED enum job_kind job)
{
	AUTO_JSON json_t *profiles = json_pack("{s{}}", "erc");
	AUTO_CLOSE int fd = fuzz_file(rig->tape.data, rig->tape.size);
	struct config config = { 0 };
	struct error error;
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	if (fuzz_refused(config_load(&config, path, MODE_USER, profiles, &error), &error)) {
		require(!strncmp(error.message, path, strlen(path)));
		return false;
	}
	config_release(&config);
	return true;
}

static json_t *load_as_profile(const struct tape *text)
{
	char folder[] = "/tmp/wavemend-fuzz-XXXXXX", path[PATH_MAX];
	AUTO_JSON json_t *folders = json_pack("[s]", mkdtemp(folder));
	AUTO_CLOSE int fd = -1;
	json_t *profiles;

	snprintf(path, sizeof(path), "%s/mine.ini", folder);
	fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	require(folders && fd >= 0 && io_write(fd, text->data, text->size) >= 0);
	log_set_level(LOG_EMERG);
	profiles = profiles_load(folders, NULL);
	require(!unlink(path) && !rmdir(folder));
	return profiles;
}

static bool try_profile(struct rig *rig, enum job_kind job)
{
	AUTO_JSON json_t *profiles = load_as_profile(&rig->tape), *message = NULL;
	struct error error;
	const json_t *profile = profile_find(profiles, "mine", &error);

	if (!profile) {
		require(fuzz_refused(error.code, &error) && strstr(error.message, "mine.ini"));
		return false;
	}
	message = json_pack("{sO sO s{ss}}", "profile", json_object_get(profile, "options"),
			    "origins", json_object_get(profile, "origins"), "options", "profile",
			    "mine");
	return try_job(rig, job, message);
}

/* Moves the options to the last point of the sweep that they ask for, if any. */
static void try_sweep(const struct invocation *call)
{
	AUTO_GRID struct grid grid = { 0 };
	AUTO_JSON json_t *point = NULL;
	struct error error;

	if (fuzz_refused(grid_parse(&grid, call, &error), &error))
		return;
	point = grid_point(&grid, grid.points - 1);
	fuzz_refused(grid_apply(&grid, point, NULL, NULL, call->options, &error), &error);
}

/* A word on each line, up to an empty one. */
static bool try_command_line(struct rig *rig, enum job_kind job)
{
	AUTO_INVOCATION struct invocation call = { 0 };
	AUTO_JSON json_t *message = NULL;
	char line[2 * SPEC_MAX], *words[MAX_WORDS + 1] = { line };
	struct error error;
	int count = 1, r;

	for (; count < MAX_WORDS && tape_line(&rig->tape, line, sizeof(line))[0]; count++)
		words[count] = memcpy(rig_alloc(rig, strlen(line) + 1, 1), line, strlen(line) + 1);
	r = invocation_parse(&call, count, words, &error);
	if (r >= 0)
		r = options_add_words(call.options, call.operands, call.operand_count, &error);
	if (fuzz_refused(r, &error) || !call.command)
		return false;
	try_sweep(&call);
	message = json_pack("{sO}", "options", call.options);
	return try_job(rig, job, message);
}

enum source {
	CONFIG,
	PROFILE,
	COMMAND_LINE
};

static bool run(struct tape tape)
{
	static bool (*const parsers[])(struct rig * rig, enum job_kind job) = {
		[CONFIG] = try_config,
		[PROFILE] = try_profile,
		[COMMAND_LINE] = try_command_line,
	};
	const enum source source = tape_number(&tape, COMMAND_LINE);
	const enum job_kind job = 1 << tape_number(&tape, JOB_KINDS - 1);
	struct rig rig;
	bool accepted;

	rig_open(&rig, tape, true);
	accepted = parsers[source](&rig, job);
	rig_close(&rig);
	return accepted;
}

static const struct {
	enum source source;
	const char *text;
} samples[] = {
	{ CONFIG, "[daemon]\ndefault-profile = erc\nplugin-dir = /opt\nlog-level = debug\n" },
	{ CONFIG, "\xef\xbb\xbf[ Daemon ]\r\nJOBS=4 ; few\r\n  jobs-per-user : 2\r\n" },
	{ CONFIG, "# limits\n[daemon]\nmemory-per-user = 1.5G\nscan-timeout = 1/2\n" },
	{ PROFILE,
	  "[profile]\ndescription = Mine\ngof = 8\nbpp = unlimited\nFEC = RCPC : list = 4\n"
	  "design = bsc:ber=0.01 + erasure\njoint = both\nnoisy-fec = rcpt\n" },
	{ COMMAND_LINE, "run\n--channel\ntrace:file=f\n--channel=bsc\n--drop-substream\n1,3\n"
			"--arq\nbitrate=4M\n--\nseed=7\n\n0010 1\n# lost\n" },
	{ COMMAND_LINE, "run\n--fec\nrcpc\n--vary\nfec.list=1:2:9\n--vary\nbpp=0.5,1\n--compare\n"
			"turbo: --entropy spiht:raw gof=4\n" },
};

static void put_spec(const struct wm_algorithm *algorithm, FILE *out)
{
	fprintf(out, "run\n--%s\n%s", kind_name(algorithm->kind), algorithm->name);
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		fprintf(out, "%c%s=%s", i ? ',' : ':', param->name, param->preset ?: "f");
	}
	fputs("\n\n01\n", out);
}

static void sow(uint32_t index, FILE *out)
{
	const size_t sample = index / 2 % ARRAY_SIZE(samples);

	tape_put(out, index % 2 ? COMMAND_LINE : samples[sample].source, COMMAND_LINE);
	tape_put(out, __builtin_ctz(JOB_SIMULATE), JOB_KINDS - 1);
	tape_put(out, index, UINT8_MAX);
	if (index % 2)
		put_spec(library_nth(UINT32_MAX, index / 2), out);
	else
		fputs(samples[sample].text, out);
}

const struct fuzz_target fuzz_options = { run, sow };
