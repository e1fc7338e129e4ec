EXTRA_DIST += \
	plugins/common/common.h \
	plugins/common/random.h \
	plugins/common/range.h \
	plugins/common/scratch.h
