EXTRA_DIST += \
	plugins/common/bypass.h \
	plugins/common/clear.h \
	plugins/common/coefficients.h \
	plugins/common/common.h \
	plugins/common/logistic.h \
	plugins/common/random.h \
	plugins/common/range.h \
	plugins/common/scratch.h
