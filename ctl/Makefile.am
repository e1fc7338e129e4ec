# All but the commands, so that tests can link it.
noinst_LIBRARIES += libctl.a
libctl_a_SOURCES = \
	ctl/client.c \
	ctl/client.h \
	ctl/command.h \
	ctl/connect.c \
	ctl/files.c \
	ctl/files.h \
	ctl/grid.c \
	ctl/grid.h \
	ctl/help.c \
	ctl/help.h \
	ctl/invocation.c \
	ctl/invocation.h \
	ctl/job-follow.c \
	ctl/job-options.c \
	ctl/job-options.h \
	ctl/job.c \
	ctl/job.h \
	ctl/loading.c \
	ctl/loading.h \
	ctl/options.c \
	ctl/options.h \
	ctl/output-name.c \
	ctl/output-name.h \
	ctl/plot.c \
	ctl/plot.h \
	ctl/print.c \
	ctl/print.h \
	ctl/query.c \
	ctl/query.h \
	ctl/ranks.c \
	ctl/ranks.h \
	ctl/report.c \
	ctl/report.h \
	ctl/resolve.c \
	ctl/resolve.h \
	ctl/serial.c \
	ctl/serial.h \
	ctl/statistics.c \
	ctl/statistics.h \
	ctl/sweep-report.c \
	ctl/sweep-report.h \
	ctl/table.c \
	ctl/table.h \
	ctl/udp.c \
	ctl/udp.h

bin_PROGRAMS += wavemendctl
wavemendctl_SOURCES = \
	ctl/commands/channel.c \
	ctl/commands/check.c \
	ctl/commands/decode.c \
	ctl/commands/encode.c \
	ctl/commands/exit-chart.c \
	ctl/commands/info.c \
	ctl/commands/inspect.c \
	ctl/commands/jobs.c \
	ctl/commands/load.c \
	ctl/commands/monitor.c \
	ctl/commands/plugins.c \
	ctl/commands/profiles.c \
	ctl/commands/receive.c \
	ctl/commands/reload.c \
	ctl/commands/send.c \
	ctl/commands/simulate.c \
	ctl/commands/status.c \
	ctl/commands/stop.c \
	ctl/commands/swap.c \
	ctl/commands/sweep.c \
	ctl/commands/tune.c \
	ctl/commands/unload.c \
	ctl/main.c
wavemendctl_LDADD = libctl.a liblink.a libmedia.a $(BUS_LIBS)

completiondir = $(datadir)/bash-completion/completions
completion_DATA = ctl/wavemendctl
CLEANFILES += $(completion_DATA)
EXTRA_DIST += ctl/completion.bash

# bash-completion finds the file by the program's name.
ctl/wavemendctl: ctl/completion.bash
	$(AM_V_GEN)$(MKDIR_P) ctl && cat $< >$@
