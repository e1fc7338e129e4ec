/* dlopen() from a descriptor, and the rules that a module's declarations must keep. */
#include "worker/module.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <wavemend/plugin.h>

#include "base/kind.h"
#include "base/util.h"
#include "pipeline/host/params.h"

#define MAX_CHOICES 256

#define reject(error, ...) fail(error, ERROR_PLUGIN, __VA_ARGS__)
#define skip(reason, format, ...)                                                         \
	(error_format(reason, ERROR_PLUGIN, format ", which only a newer wavemend knows", \
		      __VA_ARGS__),                                                       \
	 true)

/* A struct's size in ABI 1.0, given its last field there. */
#define SIZE_TO(type, field) (offsetof(struct type, field) + sizeof(((struct type *)0)->field))

#define OPS_TO(kind, field) SIZE_TO(wm_##kind##_ops, field)
#define CALLBACK(kind, field)                                   \
	{                                                       \
#field, offsetof(struct wm_##kind##_ops, field) \
	}

static const struct kind_rules {
	size_t ops_size;
	struct {
		const char *name;
		size_t offset;
	} required[4];
} kind_rules[KIND_COUNT] = {
	[WM_KIND_TRANSFORM] = { OPS_TO(transform, inverse),
				{ CALLBACK(transform, describe), CALLBACK(transform, forward),
				  CALLBACK(transform, inverse) } },
	[WM_KIND_PARTITIONER] = { OPS_TO(partitioner, assign), { CALLBACK(partitioner, assign) } },
	[WM_KIND_ENTROPY] = { OPS_TO(entropy, decode),
			      { CALLBACK(entropy, encode), CALLBACK(entropy, decode) } },
	[WM_KIND_ALLOCATOR] = { OPS_TO(allocator, share),
				{ CALLBACK(allocator, demand), CALLBACK(allocator, plan) } },
	[WM_KIND_ERASURE] = { OPS_TO(erasure, decode), { CALLBACK(erasure, describe) } },
	[WM_KIND_FEC] = { OPS_TO(fec, decode),
			  { CALLBACK(fec, code), CALLBACK(fec, coded_bits), CALLBACK(fec, encode),
			    CALLBACK(fec, decode) } },
	[WM_KIND_CHANNEL] = { OPS_TO(channel, damage),
			      { CALLBACK(channel, describe), CALLBACK(channel, damage) } },
	[WM_KIND_CONCEAL] = { OPS_TO(conceal, conceal), { CALLBACK(conceal, conceal) } },
	[WM_KIND_MRF] = { OPS_TO(mrf, estimate),
			  { CALLBACK(mrf, describe), CALLBACK(mrf, infer),
			    CALLBACK(mrf, estimate) } },
	[WM_KIND_PAYLOAD] = { OPS_TO(payload, unpack),
			      { CALLBACK(payload, cut), CALLBACK(payload, pack),
				CALLBACK(payload, unpack) } },
};

static const char *kind_name_or(const struct wm_algorithm *algorithm, const char *unknown)
{
	return algorithm->kind < KIND_COUNT ? kind_name(algorithm->kind) : unknown;
}

static int check_name(const char *what, const char *name, struct error *error)
{
	if (name_is_valid(name))
		return 0;
	return reject(
		error,
		"the %s '%.40s' is not a letter followed by at most %d of a-z, 0-9, '-' and '_'",
		what, name ? name : "", WM_MAX_NAME - 1);
}

static bool is_line(const char *text)
{
	return text && text[0] && strnlen(text, MODULE_MAX_TEXT + 1) <= MODULE_MAX_TEXT &&
	       !strchr(text, '\n');
}

static int check_choices(const char *const *choices, struct error *error)
{
	if (!choices || !choices[0])
		return reject(error, "it has no choices");
	for (size_t i = 0; choices[i]; i++) {
		if (i == MAX_CHOICES)
			return reject(error, "it has over %d choices", MAX_CHOICES);
		if (!is_line(choices[i]))
			return reject(error, "choice %zu is not a word", i + 1);
		for (size_t k = 0; k < i; k++)
			if (!strcasecmp(choices[k], choices[i]))
				return reject(error, "it has the choice %s twice", choices[i]);
	}
	return 0;
}

static int check_param(const struct wm_param *param, struct error *error)
{
	const bool numeric = param->type == WM_PARAM_INT || param->type == WM_PARAM_REAL;
	struct wm_value value;

	if (!is_line(param->help))
		return reject(error, "its help is not one line of at most %d bytes",
			      MODULE_MAX_TEXT);
	if (param->type == WM_PARAM_FILE && param->scope != WM_SCOPE_ENCODER)
		return reject(error, "a file never travels, so its scope is WM_SCOPE_ENCODER");
	if (param->type == WM_PARAM_FILE)
		return 0;
	if (numeric && !(param->min <= param->max))
		return reject(error, "its range of %g to %g is empty", param->min, param->max);
	if (param->type == WM_PARAM_CHOICE && check_choices(param->choices, error) < 0)
		return error->code;
	if (!is_line(param->preset))
		return reject(error, "it has no default");
	if (param_parse(param, param->preset, &value, error) < 0)
		return reject(error, "its default is wrong: %s", error->message);
	return 0;
}

static int check_param_list(const struct wm_algorithm *algorithm, struct error *error)
{
	if (algorithm->param_count > WM_MAX_PARAMS)
		return reject(error, "it has over %d parameters", WM_MAX_PARAMS);
	if (algorithm->param_count && !algorithm->params)
		return reject(error, "it counts %u parameters but lists none",
			      algorithm->param_count);
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		if (param->struct_size < SIZE_TO(wm_param, max) ||
		    param->struct_size % _Alignof(struct wm_param) ||
		    param->struct_size != algorithm->params->struct_size)
			return reject(error, "parameter %u has a struct_size of %u", i + 1,
				      param->struct_size);
		if (check_name("parameter name", param->name, error) < 0)
			return error->code;
		for (uint32_t k = 0; k < i; k++)
			if (!strcmp(param_at(algorithm, k)->name, param->name))
				return reject(error, "it has the parameter %s twice", param->name);
	}
	return 0;
}

static int check_ops(const struct wm_algorithm *algorithm, struct error *error)
{
	const struct kind_rules *rules = &kind_rules[algorithm->kind];
	const uint32_t *struct_size = algorithm->ops;

	if (!algorithm->create && (algorithm->destroy || algorithm->param_count))
		return reject(error, "it has destroy() or parameters, but lacks create()");
	if (!struct_size || *struct_size < rules->ops_size)
		return reject(error, "its ops are missing, or shorter than a struct wm_%s_ops",
			      kind_name(algorithm->kind));
	if (algorithm->kind == WM_KIND_TRANSFORM && algorithm->offers & WM_TRAIT_PIXELS)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(rules->required) && rules->required[i].name; i++) {
		void (*callback)(void);

		memcpy(&callback, (const char *)algorithm->ops + rules->required[i].offset,
		       sizeof(callback));
		if (!callback)
			return reject(error, "it lacks %s()", rules->required[i].name);
	}
	return 0;
}

/* A trait that is only offered does no harm: nothing that this host runs can need it. */
bool module_skips(const struct wm_algorithm *algorithm, struct error *reason)
{
	if (algorithm->kind >= KIND_COUNT)
		return skip(reason, "it is of kind %u", algorithm->kind);
	if (algorithm->needs >> TRAIT_COUNT)
		return skip(reason, "it needs trait %d",
			    TRAIT_COUNT + __builtin_ctz(algorithm->needs >> TRAIT_COUNT));
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		if (param->type > WM_PARAM_FILE)
			return skip(reason, "its parameter %s is of type %u", param->name,
				    param->type);
		if (param->scope > WM_SCOPE_DECODER)
			return skip(reason, "its parameter %s has scope %u", param->name,
				    param->scope);
	}
	return false;
}

json_t *module_list_skipped(const struct wm_module *module)
{
	json_t *list = json_array();
	struct error reason;

	for (const struct wm_algorithm *const *a = module->algorithms; *a; a++)
		if (module_skips(*a, &reason))
			json_array_append_new(list, json_pack("{ss ss ss ss}", "kind",
							      kind_name_or(*a, ""), "name",
							      (*a)->name, "driver", (*a)->driver,
							      "reason", reason.message));
	return list;
}

static int check_declaration(const struct wm_algorithm *algorithm, struct error *error)
{
	const uint32_t both_domains = WM_TRAIT_PIXELS | WM_TRAIT_COEFFICIENTS;
	struct error reason;

	if (!is_line(algorithm->summary))
		return reject(error, "its summary is not one line of at most %d bytes",
			      MODULE_MAX_TEXT);
	if (!algorithm->revision)
		return reject(error, "its revision is 0, and revisions count from 1");
	if (check_param_list(algorithm, error) < 0)
		return error->code;
	/* Whatever is new in it may have changed the rules from here on. */
	if (module_skips(algorithm, &reason))
		return 0;
	if ((algorithm->offers & both_domains) == both_domains)
		return reject(error, "it offers both pixels and coefficients");
	for (uint32_t i = 0; i < algorithm->param_count; i++)
		if (check_param(param_at(algorithm, i), error) < 0)
			return error_prefix(error, "parameter %s", param_at(algorithm, i)->name);
	return check_ops(algorithm, error);
}

static int check_algorithm(const struct wm_module *module, size_t index, struct error *error)
{
	const struct wm_algorithm *algorithm = module->algorithms[index];

	if (algorithm->struct_size < SIZE_TO(wm_algorithm, extension))
		return reject(error, "algorithm %zu has a struct_size of only %u", index + 1,
			      algorithm->struct_size);
	if (check_name("algorithm name", algorithm->name, error) < 0 ||
	    check_name("driver name", algorithm->driver, error) < 0)
		return error->code;
	for (size_t i = 0; i < index; i++)
		if (module->algorithms[i]->kind == algorithm->kind &&
		    !strcmp(module->algorithms[i]->driver, algorithm->driver))
			return reject(error, "it lists the %s driver %s twice",
				      kind_name_or(algorithm, "algorithm"), algorithm->driver);
	if (check_declaration(algorithm, error) >= 0)
		return 0;
	if (algorithm->kind < KIND_COUNT)
		error_set_stage(error, algorithm->kind, algorithm->driver);
	return error_prefix(error, "%s %s", kind_name_or(algorithm, "algorithm"),
			    algorithm->driver);
}

int module_check(const struct wm_module *module, struct error *error)
{
	if (module->abi_major != WM_ABI_MAJOR)
		return reject(error, "it was built for ABI version %u, and this is version %d",
			      module->abi_major, WM_ABI_MAJOR);
	if (module->struct_size < SIZE_TO(wm_module, algorithms))
		return reject(error, "its struct wm_module has a struct_size of only %u",
			      module->struct_size);
	if (!module->algorithms || !module->algorithms[0])
		return reject(error, "it lists no algorithms");
	for (size_t i = 0; module->algorithms[i]; i++) {
		if (i == MODULE_MAX_ALGORITHMS)
			return reject(error, "it lists over %d algorithms", MODULE_MAX_ALGORITHMS);
		if (check_algorithm(module, i, error) < 0)
			return error->code;
	}
	return 0;
}

/* dlopen() dies of SIGBUS on a file that was caught half copied. Other faults it names itself. */
static bool is_cut_short(int fd)
{
	ElfW(Ehdr) header;
	ElfW(Phdr) segment;
	struct stat status;

	if (fstat(fd, &status) < 0 || pread(fd, &header, sizeof(header), 0) != sizeof(header) ||
	    memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_phentsize != sizeof(segment))
		return false;
	for (size_t i = 0; i < header.e_phnum; i++)
		if (pread(fd, &segment, sizeof(segment), header.e_phoff + i * sizeof(segment)) !=
			    sizeof(segment) ||
		    (segment.p_type == PT_LOAD &&
		     segment.p_offset + segment.p_filesz > (uint64_t)status.st_size))
			return true;
	return false;
}

/* The path means nothing to the user. */
static const char *without_path(const char *message, const char *path)
{
	const size_t length = strlen(path);

	return !strncmp(message, path, length) && message[length] == ':' ? message + length + 2
									 : message;
}

int module_open(const char *path, const struct wm_module **module, struct error *error)
{
	void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	const struct wm_module *found;

	if (!handle)
		return reject(error, "it cannot be loaded: %s", without_path(dlerror(), path));
	found = dlsym(handle, WM_MODULE_SYMBOL);
	if (!found)
		return reject(error, "it does not export " WM_MODULE_SYMBOL
				     "; define that with WM_MODULE()");
	if (module_check(found, error) < 0)
		return error->code;
	*module = found;
	return 0;
}

/* A debugger opens the same path, and would take /proc/self for its own. Our id is of no use,
 * though, in the /proc of another namespace. */
static void name_descriptor(int fd, char *path, size_t size)
{
	struct stat ours, named;

	snprintf(path, size, "/proc/%d/fd/%d", getpid(), fd);
	if (fstat(fd, &ours) < 0 || stat(path, &named) < 0 || named.st_dev != ours.st_dev ||
	    named.st_ino != ours.st_ino)
		snprintf(path, size, "/proc/self/fd/%d", fd);
}

int module_load(int fd, const struct wm_module **module, struct error *error)
{
	char path[48];

	if (is_cut_short(fd))
		return reject(error, "the file is cut short");
	name_descriptor(fd, path, sizeof(path));
	return module_open(path, module, error);
}
