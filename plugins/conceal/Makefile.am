plugin_PROGRAMS += plugins/conceal-none.so
plugins_conceal_none_so_SOURCES = plugins/conceal/none.c plugins/common/stateless.h
plugins_conceal_none_so_LDFLAGS = $(PLUGIN_LDFLAGS)

plugin_PROGRAMS += plugins/conceal-mean.so
plugins_conceal_mean_so_SOURCES = plugins/conceal/mean.c plugins/conceal/fill.c plugins/conceal/fill.h
plugins_conceal_mean_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_conceal_mean_so_LDADD = -lm
