dist_man_MANS += man/wavemendctl.1
