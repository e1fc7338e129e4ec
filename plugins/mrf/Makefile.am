MRF_MOTION = plugins/mrf/layout.h plugins/mrf/motion.c plugins/mrf/motion.h

plugin_PROGRAMS += plugins/mrf-none.so
plugins_mrf_none_so_SOURCES = plugins/mrf/layout.h plugins/mrf/none.c
plugins_mrf_none_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_mrf_none_so_LDFLAGS = $(PLUGIN_LDFLAGS)

plugin_PROGRAMS += plugins/mrf-mrf3d.so
plugins_mrf_mrf3d_so_SOURCES = \
	$(MRF_MOTION) \
	plugins/mrf/betas.c \
	plugins/mrf/betas.h \
	plugins/mrf/field.c \
	plugins/mrf/field.h \
	plugins/mrf/mrf3d.c
plugins_mrf_mrf3d_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_mrf_mrf3d_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_mrf_mrf3d_so_LDADD = -lm
