dist_man_MANS += \
	man/org.wavemend.Daemon1.5 \
	man/wavemend-plugin.7 \
	man/wavemend-reports.5 \
	man/wavemend-stream.5 \
	man/wavemend.conf.5 \
	man/wavemendctl.1 \
	man/wavemendd.8
