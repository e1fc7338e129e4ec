dist_profile_DATA = \
	data/profiles/broadcast.ini \
	data/profiles/erc.ini \
	data/profiles/uncompressed.ini

# Uninstalled, wavemendd looks for profiles beside itself.
UNINSTALLED_PROFILES = $(dist_profile_DATA:data/%=%)
CLEANFILES += $(UNINSTALLED_PROFILES)

profiles/%.ini: data/profiles/%.ini
	$(AM_V_GEN)$(MKDIR_P) profiles && cat $< >$@
