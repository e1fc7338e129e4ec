plugin_PROGRAMS += plugins/conceal-none.so
plugins_conceal_none_so_SOURCES = plugins/conceal/none.c
plugins_conceal_none_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

plugin_PROGRAMS += plugins/conceal-mean.so
plugins_conceal_mean_so_SOURCES = plugins/conceal/mean.c plugins/conceal/fill.c plugins/conceal/fill.h
plugins_conceal_mean_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_conceal_mean_so_LDADD = -lm

plugin_PROGRAMS += plugins/conceal-directional.so
plugins_conceal_directional_so_SOURCES = plugins/conceal/directional.c \
	plugins/conceal/edges.c plugins/conceal/edges.h \
	plugins/conceal/fill.c plugins/conceal/fill.h \
	plugins/conceal/model.c plugins/conceal/model.h \
	plugins/conceal/motion.c plugins/conceal/motion.h \
	plugins/conceal/scene.c plugins/conceal/scene.h \
	plugins/conceal/solve.c plugins/conceal/solve.h \
	plugins/conceal/unknowns.c plugins/conceal/unknowns.h \
	$(wavelet_sources)
plugins_conceal_directional_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_conceal_directional_so_LDADD = -lm
