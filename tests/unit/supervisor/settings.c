/* The configuration, profiles and the cache, without a daemon. */
#include <stdio.h>

#include "supervisor/cache.h"
#include "supervisor/log.h"
#include "supervisor/profile.h"
#include "tests/unit/supervisor/client.h"

CLIENT_SUITE(settings);

static json_t *load_profile(const char *text)
{
	log_set_level(LOG_SILENT);
	file_write("Mine.ini", text, strlen(text));
	return keep(profiles_load(parse("['.']"), NULL));
}

static int load_config(struct config *config, const char *text, struct error *error)
{
	file_write("test.conf", text, strlen(text));
	return config_load(config, "test.conf", MODE_SYSTEM, load_profile("[profile]"), error);
}

Test(settings, a_profile_reads_the_same_however_it_was_typed)
{
	static const char *const texts[] = {
		"[profile]\ndescription = My own\ngof = 8\nfec = rcpc:rate=2/3,list=100\n",
		"\xef\xbb\xbf[profile]\r\ndescription=My "
		"own\r\ngof=8\r\nfec=rcpc:rate=2/3,list=100",
		"[profile]\rdescription=My own\rgof=8\rfec=rcpc:rate=2/3,list=100\r",
		"[PROFILE]\nDescription = My own\nGOF = 8\nFec = RCPC:Rate=2/3,LIST=100\n",
		"# Mine\n [ profile ] \n\tdescription\t= My own \n  gof = 8 ; frames\n\n"
		"    fec = rcpc : rate = 2/3 , list = 100  \n",
		"[profile]\ndescription = 'My own'\ngof\xc2\xa0=\xc2\xa0"
		"8 # frames\n"
		"fec = \"rcpc:rate=2/3,list=100\" # quoted\n",
	};
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		const json_t *profile = profile_find(load_profile(texts[i]), "mine", &error);

		cr_assert_not_null(profile, "%s", error.message);
		assert_json(json_at(profile, "description"), "'My own'");
		assert_json(json_at(profile, "options"),
			    "{'gof': '8', 'fec': 'rcpc:rate=2/3,list=100'}");
	}
}

Test(settings, a_profile_may_be_utf16_in_either_byte_order)
{
	static const char latin[] = "[profile]\r\ndescription = caf\xe9 #2\r\n";
	uint8_t wide[2 * sizeof(latin)];

	log_set_level(LOG_SILENT);
	for (size_t low = 0; low < 2; low++) {
		memset(wide, 0, sizeof(wide));
		wide[low] = 0xff;
		wide[!low] = 0xfe;
		for (size_t i = 0; latin[i]; i++)
			wide[2 + 2 * i + low] = latin[i];
		file_write("Mine.INI", wide, sizeof(wide));
		assert_json(json_at(keep(profiles_load(parse("['.']"), NULL)), "mine.description"),
			    "'café #2'");
	}
	file_write("Mine.INI", wide, sizeof(wide) - 1);
	assert_contains(text_at(keep(profiles_load(parse("['.']"), NULL)), "mine.message"),
			"save it as UTF-8");
}

Test(settings, long_lines_are_read_whole)
{
	char text[16384];
	json_t *profiles;

	snprintf(text, sizeof(text), "#%09000d\n[profile]\ndescription = %01500d\ngof =%3000s\n", 0,
		 0, "8");
	profiles = load_profile(text);
	cr_assert_eq(strlen(text_at(profiles, "mine.description")), 1500);
	assert_json(json_at(profiles, "mine.origins.gof"), "'./Mine.ini:4'");
	assert_json(json_at(profiles, "mine.options.gof"), "'8'");
}

Test(settings, a_mistake_in_a_profile_gives_file_and_line_to_whoever_asks_for_it)
{
	static const char *const cases[][2] = {
		{ "gof = 8", "Mine.ini:1: 'gof' must come under a [profile] line" },
		{ "[profile\ngof = 8", "Mine.ini:1: expected [profile] or KEY = VALUE" },
		{ "[profile]\r\n\r\ngof 8", "Mine.ini:3: expected" },
		{ "[profile]\ngof =", "Mine.ini:2: expected KEY = VALUE" },
		{ "[profile]\ngof = 8\nGOF = 4",
		  "Mine.ini:3: 'gof' was already set at ./Mine.ini:2" },
		{ "[profile]\nbpp = 1\nbitrate = 1M", "Mine.ini:3: give bpp or bitrate, not both" },
		{ "[profile]\nprofile = erc", "Mine.ini:2: a profile cannot start from another" },
		{ "[profile]\nfec = \xe9", "Mine.ini:2: not plain text" },
	};
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		cr_assert_null(profile_find(load_profile(cases[i][0]), "mine", &error));
		assert_contains(error.message, cases[i][1]);
	}
}

Test(settings, every_key_of_the_configuration_takes_effect)
{
	CLEANUP(config_release) struct config config = { 0 };
	struct error error;

	assert_ok(load_config(&config,
			      "\xef\xbb\xbf[Daemon]\r\n Default-Profile = MINE\r\n JOBS=7\r\n"
			      "jobs-per-user = 5\nmemory-per-user = 1.5g\nscan-timeout = 3\n"
			      "log-level = Debug\nplugin-dir = /A b\nplugin-dir = /c\n",
			      &error));
	cr_assert_str_eq(config.default_profile, "mine");
	cr_assert(config.jobs == 7 && config.jobs_per_user == 5);
	cr_assert(config.memory_per_user == 1500000000 && config.scan_timeout == 3);
	cr_assert_eq(config.log_level, LOG_DEBUG);
	assert_json(config.plugin_folders, "['/A b', '/c']");
}

Test(settings, a_mistake_in_the_configuration_gives_file_and_line_and_changes_nothing)
{
	static const char *const cases[][2] = {
		{ "job = 3", "the keys are default-profile," },
		{ "jobs-per-user = 0", "from 1 to 256" },
		{ "memory-per-user = lots", "not a size" },
		{ "scan-timeout = -1", "seconds" },
		{ "log-level = loud", "error, warning, info, debug" },
		{ "plugin-dir = here", "absolute" },
		{ "default-profile = yours", "the profiles are mine" },
	};
	CLEANUP(config_release) struct config config = { .jobs = 9 };
	struct error error;
	char text[128];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		snprintf(text, sizeof(text), "[daemon]\njobs = 2\n%s\n", cases[i][0]);
		cr_assert_eq(load_config(&config, text, &error), ERROR_OPTION);
		assert_contains(error.message, "test.conf:3: ");
		assert_contains(error.message, cases[i][1]);
		cr_assert_eq(config.jobs, 9);
	}
}

Test(settings, the_shipped_configuration_shows_the_real_defaults)
{
	CLEANUP(config_release) struct config shown = { 0 }, real = { 0 };
	json_t *profiles = parse("{'broadcast': {}}");
	struct error error;

	run_expect(run_shell("sed 's/^#\\([a-z]\\)/\\1/' '%s' >shown.conf",
			     source_path("data/wavemend.conf")),
		   0);
	assert_ok(config_load(&shown, "shown.conf", MODE_SYSTEM, profiles, &error));
	assert_ok(config_load(&real, NULL, MODE_SYSTEM, profiles, &error));
	cr_assert_eq(json_array_size(shown.plugin_folders), 1);
	cr_assert_str_eq(shown.default_profile, real.default_profile);
	cr_assert(shown.jobs == real.jobs && shown.jobs_per_user == real.jobs_per_user);
	cr_assert(shown.scan_timeout == real.scan_timeout && shown.log_level == real.log_level);
}

static bool recalls(json_t *cache, uid_t user, const char *key)
{
	AUTO_JSON json_t *value = cache_recall(cache, user, key);

	return value;
}

Test(settings, the_cache_drops_the_entries_and_users_unused_for_longest)
{
	json_t *cache = keep(json_object());
	const json_t *third = keep(json_sprintf("%*s", CACHE_BYTES_PER_USER / 3, ""));

	cache_remember(cache, 0, "a", third);
	cache_remember(cache, 0, "b", third);
	cr_assert(recalls(cache, 0, "a"));
	cache_remember(cache, 0, "c", third);
	cache_remember(cache, 0, "d", keep(json_sprintf("%*s", CACHE_BYTES_PER_USER, "")));
	cr_assert(recalls(cache, 0, "a") && recalls(cache, 0, "c"));
	cr_assert_not(recalls(cache, 0, "b") || recalls(cache, 0, "d"));

	for (uid_t user = 1; user <= CACHE_MAX_USERS; user++)
		cache_remember(cache, user, "a", third);
	cr_assert(recalls(cache, 1, "a"));
	cr_assert_not(recalls(cache, 0, "a"));
}
