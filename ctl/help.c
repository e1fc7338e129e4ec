/* Writes --help from the tables of commands and options. */
#include "ctl/help.h"

#include "ctl/options.h"

#define LEFT_WIDTH 30

static void print_entry(const char *dashes, const char *name, const char *value, const char *help)
{
	const int width = printf("  %s%s %s", dashes, name, value ? value : "");

	printf("%*s %s\n", MAX(LEFT_WIDTH - width, 0), "", help);
}

static void print_options(const char *heading, uint32_t sets)
{
	const struct option_info *option;

	if (sets)
		printf("\n%s:\n", heading);
	for (size_t i = 0; (option = option_at(i)); i++)
		if (option_is_in(option, sets))
			print_entry("--", option->name, option->placeholder, option->help);
}

static bool takes_algorithm(const struct command *command)
{
	for (size_t i = 0; i < job_option_count; i++)
		if (job_options[i].algorithm && option_applies(&job_options[i], command))
			return true;
	return false;
}

static void print_overview(void)
{
	puts("Usage: " PROGRAM " COMMAND [OPTION]... [OPERAND]...\n\n"
	     "Carries video over links that flip bits and drop packets.\n\n"
	     "Commands:");
	for (const struct command *const *command = commands; *command; command++)
		print_entry("", (*command)->name, (*command)->operands, (*command)->summary);
	print_options("General options", OPTIONS_GENERAL);
	puts("\nTo see a clip survive a channel that flips 1% of its bits:\n"
	     "  " PROGRAM " simulate clip.y4m --profile erc --channel bsc:ber=0.01\n\n"
	     "'" PROGRAM " COMMAND --help' lists a command's options.");
}

void help_print(const struct command *command)
{
	if (!command) {
		print_overview();
		return;
	}
	printf("Usage: " PROGRAM " %s [OPTION]...%s%s\n\n%s", command->name,
	       command->operands[0] ? " " : "", command->operands, command->details);
	print_options("Options", command->options);
	print_options("General options", OPTIONS_GENERAL);
	if (takes_algorithm(command))
		puts("\nA SPEC is NAME[:key=value,...]. '" PROGRAM
		     " plugins' lists the names, and\n"
		     "'" PROGRAM " inspect NAME' the keys.");
}
