EXTRA_DIST += \
	plugins/common/common.h \
	plugins/common/random.h \
	plugins/common/scratch.h
