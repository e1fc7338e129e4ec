# Installed as they lie in the tree, so that their links work.
nobase_dist_doc_DATA = \
	LICENSE \
	README.md \
	docs/algorithms.md \
	docs/architecture.md \
	docs/arm.md \
	docs/comparison.md \
	docs/figures/comparison.svg \
	docs/figures/exit-akiyo.svg \
	docs/figures/exit-foreman.svg \
	docs/figures/jscc-frames.svg \
	docs/figures/mrf-akiyo.svg \
	docs/figures/mrf-foreman.svg \
	docs/figures/mrf-hall.svg \
	docs/figures/mrf-stefan.svg \
	docs/figures/rivals.svg \
	docs/jscc.md \
	docs/live.md \
	docs/mctf.md \
	docs/mpegts.md \
	docs/mrf.md \
	docs/networks.md \
	docs/performance.md \
	docs/plugins.md \
	docs/results.md \
	docs/rivals.md \
	docs/sound.md \
	docs/television.md \
	docs/testing.md
