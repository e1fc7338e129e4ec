dwt_sources = \
	plugins/transform/dwt.c \
	plugins/transform/dwt.h \
	plugins/transform/kernels.c \
	plugins/transform/kernels.h \
	plugins/transform/lifting.c \
	plugins/transform/lifting.h \
	plugins/transform/pass.c \
	plugins/transform/pass.h \
	plugins/transform/vector.h \
	plugins/transform/wavelet.c \
	plugins/transform/wavelet.h

plugin_PROGRAMS += plugins/transform-cdf97.so
plugins_transform_cdf97_so_SOURCES = plugins/transform/cdf97.c $(dwt_sources)
plugins_transform_cdf97_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_transform_cdf97_so_LDADD = -lm

plugin_PROGRAMS += plugins/transform-legall53.so
plugins_transform_legall53_so_SOURCES = plugins/transform/legall53.c $(dwt_sources)
plugins_transform_legall53_so_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_transform_legall53_so_LDADD = -lm

plugin_PROGRAMS += plugins/transform-none.so
plugins_transform_none_so_SOURCES = plugins/transform/none.c plugins/common/stateless.h
plugins_transform_none_so_LDFLAGS = $(PLUGIN_LDFLAGS)
