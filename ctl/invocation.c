/* Parses the command line. */
#include "ctl/invocation.h"

#include <ctype.h>
#include <getopt.h>

#include "base/text.h"
#include "ctl/options.h"

/* What getopt_long() returns for an operand, and for the first entry of the option table. */
#define OPERAND	     1
#define FIRST_OPTION 256

static int store(json_t *object, const char *name, enum option_repeat repeat, const char *text,
		 struct error *error)
{
	json_t *old = json_object_get(object, name), *value;
	AUTO_FREE char *joined = NULL;

	if (json_is_string(old) && (repeat == REPEAT_CHAINS || repeat == REPEAT_LISTS)) {
		if (asprintf(&joined, "%s%c%s", json_string_value(old),
			     repeat == REPEAT_CHAINS ? '+' : ',', text) < 0)
			return fail_memory(error);
		text = joined;
	}
	/* Unchecked, because a file's name need not be UTF-8. */
	value = text ? json_string_nocheck(text) : json_true();
	if (repeat == REPEAT_COLLECTS) {
		json_t *list = old ? json_incref(old) : json_array();

		json_array_append_new(list, value);
		value = list;
	}
	return json_object_set_new_nocheck(object, name, value) < 0 ? fail_memory(error) : 0;
}

int options_add_words(json_t *options, const char *const *words, size_t count, struct error *error)
{
	int r = 0;

	for (size_t i = 0; r >= 0 && i < count; i++) {
		const size_t length = strcspn(words[i], "=");
		AUTO_FREE char *key = strndup(words[i], length);
		const struct option_info *option;

		if (!key)
			return fail_memory(error);
		if (!length || !words[i][length])
			return fail(error, ERROR_OPTION, "'%s' is not KEY=VALUE, as in bitrate=4M",
				    words[i]);
		option = job_option_find(key);
		r = store(options, key, option ? option->repeat : REPEAT_REPLACES,
			  words[i] + length + 1, error);
	}
	return r;
}

static int add_operand(struct invocation *call, const char *word, struct error *error)
{
	char names[512] = "";

	if (call->command) {
		call->operands[call->operand_count++] = word;
		return 0;
	}
	if (!strcmp(word, "help"))
		return store(call->settings, word, REPEAT_REPLACES, NULL, error);
	for (const struct command *const *command = commands; *command; command++) {
		if (!strcmp((*command)->name, word)) {
			call->command = *command;
			return 0;
		}
		text_append_item(names, sizeof(names), (*command)->name);
	}
	return fail(error, ERROR_OPTION, "no command '%s'; the commands are %s", word, names);
}

static int refuse_option(const struct command *command, const char *dashes, const char *word,
			 struct error *error)
{
	char names[sizeof(error->message)] = "";
	const struct option_info *option;

	for (size_t i = 0; (option = option_at(i)); i++)
		if (option_applies(option, command))
			text_append(names, sizeof(names), " --%s", option->name);
	return fail(error, ERROR_OPTION, "%s has no option %s%.*s; it takes%s",
		    command ? command->name : PROGRAM, dashes, (int)MIN(strcspn(word, "="), 80),
		    word, names);
}

/* Acts on what getopt_long() made of `word`. */
static int add_word(struct invocation *call, int code, const char *word, struct error *error)
{
	const struct option_info *option;

	if (code == OPERAND)
		return add_operand(call, word, error);
	if (code == 'h')
		return store(call->settings, "help", REPEAT_REPLACES, NULL, error);
	if (code >= FIRST_OPTION) {
		option = option_at(code - FIRST_OPTION);
		/* An abbreviation would stop working when an option is added. */
		if (strcspn(word + 2, "=") != strlen(option->name))
			return refuse_option(call->command, "", word, error);
		return store(option_is_for_job(option) ? call->options : call->settings,
			     option->name, option->repeat, option->placeholder ? optarg : NULL,
			     error);
	}
	if (optopt < FIRST_OPTION && call->command && !access(word, F_OK))
		return fail(error, ERROR_OPTION, "%s reads as an option; call the file ./%s", word,
			    word);
	if (optopt < FIRST_OPTION)
		return refuse_option(call->command, "", word, error);
	option = option_at(optopt - FIRST_OPTION);
	if (option->placeholder)
		return fail(error, ERROR_OPTION, "--%s needs a value: --%s %s", option->name,
			    option->name, option->placeholder);
	return fail(error, ERROR_OPTION, "--%s takes no value", option->name);
}

static struct option *long_options(void)
{
	struct option *options;
	size_t count = 0;

	while (option_at(count))
		count++;
	options = calloc(count + 1, sizeof(*options));
	for (size_t i = 0; options && i < count; i++)
		options[i] = (struct option){
			.name = option_at(i)->name,
			.has_arg = option_at(i)->placeholder ? required_argument : no_argument,
			.val = FIRST_OPTION + i,
		};
	return options;
}

/* Afterwards, because options may come before the command. */
static int check_options_apply(const struct invocation *call, struct error *error)
{
	const struct option_info *option;

	if (!call->command)
		return 0;
	for (size_t i = 0; (option = option_at(i)); i++) {
		const json_t *given = option_is_for_job(option) ? call->options : call->settings;

		if (json_object_get(given, option->name) && !option_applies(option, call->command))
			return refuse_option(call->command, "--", option->name, error);
	}
	return 0;
}

/* "-clip.y4m" needs no "--" before it, since no option's name has an extension. */
static bool is_dashed_file(const char *word)
{
	const char *dot = strrchr(word, '.');

	return word[0] == '-' && !strchr(word, '=') && dot && isalpha((unsigned char)dot[1]);
}

int invocation_parse(struct invocation *call, int argc, char *const *argv, struct error *error)
{
	AUTO_FREE struct option *options = long_options();
	int r = 0;

	call->operands = calloc(argc + 1, sizeof(*call->operands));
	call->options = json_object();
	call->settings = json_object();
	if (!options || !call->operands || !call->options || !call->settings)
		return fail_memory(error);

	optind = 0; /* start afresh */
	for (int at = 1; r >= 0 && at < argc; at = optind) {
		const char *word = argv[at];
		int code = OPERAND;

		if (call->command && is_dashed_file(word))
			optind++;
		else
			code = getopt_long(argc, argv, "-:h", options, NULL);
		if (code == -1) /* at "--" */
			break;
		r = add_word(call, code, word, error);
	}
	for (int at = MAX(optind, 1); r >= 0 && at < argc; at++)
		r = add_operand(call, argv[at], error);
	return r < 0 ? r : check_options_apply(call, error);
}

void invocation_release(struct invocation *call)
{
	free(call->operands);
	json_decref(call->options);
	json_decref(call->settings);
}
