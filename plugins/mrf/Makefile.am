MRF_COMMON = plugins/mrf/decide.h plugins/mrf/layout.h
MRF_MOTION = $(MRF_COMMON) plugins/mrf/motion.c plugins/mrf/motion.h

plugin_PROGRAMS += plugins/mrf-none.so
plugins_mrf_none_so_SOURCES = $(MRF_COMMON) plugins/mrf/none.c
plugins_mrf_none_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_mrf_none_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)

plugin_PROGRAMS += plugins/mrf-mrf3d.so
plugins_mrf_mrf3d_so_SOURCES = \
	$(MRF_MOTION) \
	plugins/mrf/betas.c \
	plugins/mrf/betas.h \
	plugins/mrf/field.c \
	plugins/mrf/field.h \
	plugins/mrf/mrf3d.c
plugins_mrf_mrf3d_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_mrf_mrf3d_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_mrf_mrf3d_so_LDADD = -lm

plugin_PROGRAMS += plugins/mrf-pixel.so
plugins_mrf_pixel_so_SOURCES = \
	$(MRF_MOTION) \
	plugins/mrf/pixel.c \
	plugins/mrf/posterior.c \
	plugins/mrf/posterior.h \
	plugins/mrf/predict.c \
	plugins/mrf/predict.h
plugins_mrf_pixel_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_mrf_pixel_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_mrf_pixel_so_LDADD = -lm
