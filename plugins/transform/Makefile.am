wavelet_sources = \
	plugins/common/wavelet/kernels.c \
	plugins/common/wavelet/kernels.h \
	plugins/common/wavelet/lifting.c \
	plugins/common/wavelet/lifting.h \
	plugins/common/wavelet/vector.h \
	plugins/common/wavelet/wavelet.c \
	plugins/common/wavelet/wavelet.h

dwt_sources = \
	plugins/transform/dwt.c \
	plugins/transform/dwt.h \
	plugins/transform/fixed-vector.h \
	plugins/transform/fixed.c \
	plugins/transform/fixed.h \
	plugins/transform/pass.c \
	plugins/transform/pass.h \
	$(wavelet_sources)

plugin_PROGRAMS += plugins/transform-cdf97.so
plugins_transform_cdf97_so_SOURCES = plugins/transform/cdf97.c $(dwt_sources)
plugins_transform_cdf97_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_transform_cdf97_so_LDADD = -lm

plugin_PROGRAMS += plugins/transform-legall53.so
plugins_transform_legall53_so_SOURCES = plugins/transform/legall53.c $(dwt_sources)
plugins_transform_legall53_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_transform_legall53_so_LDADD = -lm

plugin_PROGRAMS += plugins/transform-none.so
plugins_transform_none_so_SOURCES = plugins/transform/none.c
plugins_transform_none_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
