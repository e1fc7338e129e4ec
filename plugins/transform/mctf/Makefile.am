mctf_sources = \
	plugins/transform/mctf/blend-vector.h \
	plugins/transform/mctf/blend.c \
	plugins/transform/mctf/blend.h \
	plugins/transform/mctf/census.c \
	plugins/transform/mctf/census.h \
	plugins/transform/mctf/choice.c \
	plugins/transform/mctf/choice.h \
	plugins/transform/mctf/compensate.c \
	plugins/transform/mctf/compensate.h \
	plugins/transform/mctf/decide.c \
	plugins/transform/mctf/decide.h \
	plugins/transform/mctf/energy.c \
	plugins/transform/mctf/field.c \
	plugins/transform/mctf/field.h \
	plugins/transform/mctf/group.h \
	plugins/transform/mctf/image.c \
	plugins/transform/mctf/image.h \
	plugins/transform/mctf/match-lanes.h \
	plugins/transform/mctf/match-vector.h \
	plugins/transform/mctf/match.c \
	plugins/transform/mctf/match.h \
	plugins/transform/mctf/residual.c \
	plugins/transform/mctf/residual.h \
	plugins/transform/mctf/search.c \
	plugins/transform/mctf/search.h \
	plugins/transform/mctf/seed.c \
	plugins/transform/mctf/seed.h \
	plugins/transform/mctf/side.c \
	plugins/transform/mctf/spatial.c \
	plugins/transform/mctf/survey.c \
	plugins/transform/mctf/survey.h \
	plugins/transform/mctf/temporal.c \
	plugins/transform/mctf/window.h \
	$(dwt_sources)

plugin_PROGRAMS += plugins/transform-mctf.so
plugins_transform_mctf_so_SOURCES = plugins/transform/mctf/mctf.c $(mctf_sources)
plugins_transform_mctf_so_CFLAGS = $(AM_CFLAGS) -fopenmp-simd
plugins_transform_mctf_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
plugins_transform_mctf_so_LDADD = -lm
