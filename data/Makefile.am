dist_profile_DATA = \
	data/profiles/broadcast.ini \
	data/profiles/erc.ini \
	data/profiles/fast.ini \
	data/profiles/jscc.ini \
	data/profiles/quality.ini \
	data/profiles/tv.ini \
	data/profiles/uncompressed.ini
if HAVE_AVCODEC
dist_profile_DATA += data/profiles/h264.ini data/profiles/mpeg2.ini
endif

# Uninstalled, wavemendd looks for profiles beside itself.
UNINSTALLED_PROFILES = $(dist_profile_DATA:data/%=%)
CLEANFILES += $(UNINSTALLED_PROFILES)

profiles/%.ini: data/profiles/%.ini
	$(AM_V_GEN)$(MKDIR_P) profiles && cat $< >$@

# Under the prefix, like everything else. A package or an administrator can set each of them
# when running make.
systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
dbuspolicydir = $(datadir)/dbus-1/system.d
dbusservicedir = $(datadir)/dbus-1/system-services

systemdunit_DATA = data/wavemendd.service data/wavemend-receive@.service
dbusservice_DATA = data/org.wavemend.Daemon1.service
dist_dbuspolicy_DATA = data/org.wavemend.Daemon1.conf
dist_sysusers_DATA = data/sysusers.d/wavemend.conf

SERVICE_FILES = $(systemdunit_DATA) $(dbusservice_DATA)
CLEANFILES += $(SERVICE_FILES)
EXTRA_DIST += $(SERVICE_FILES:=.in) data/wavemend.conf

data/%.service: data/%.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) data && \
	$(SED) -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' $< >$@

# An edited configuration survives both installing and uninstalling.
installed_config = $(DESTDIR)$(sysconfdir)/wavemend/wavemend.conf

install-data-local: install-config
uninstall-local: uninstall-config
.PHONY: install-config uninstall-config

install-config:
	$(MKDIR_P) "$(DESTDIR)$(sysconfdir)/wavemend"
	test -e "$(installed_config)" || $(INSTALL_DATA) $(srcdir)/data/wavemend.conf "$(installed_config)"

uninstall-config:
	if cmp -s $(srcdir)/data/wavemend.conf "$(installed_config)"; then rm "$(installed_config)"; fi
