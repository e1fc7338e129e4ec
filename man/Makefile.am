dist_man_MANS += man/wavemendctl.1
dist_man_MANS += man/wavemend-stream.5
