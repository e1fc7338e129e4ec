# The ways in which a release reaches its users. Each works in a folder of its own under release/.
EXTRA_DIST += \
	debian \
	tests/release/common.sh \
	tests/release/from-source.sh \
	tests/release/packages.sh \
	tests/release/readme.sh \
	tests/release/service-guest.sh \
	tests/release/service.sh

RELEASE_CHECKS = check-tarball check-clone check-packages check-service check-debootstrap
LONG_CHECKS += distcheck $(RELEASE_CHECKS)
.PHONY: $(RELEASE_CHECKS) clean-release

README_COMMANDS = demo demo-bits test test-deep

check-tarball: dist
	$(srcdir)/tests/release/from-source.sh release/tarball $(distdir).tar.gz

check-clone:
	$(srcdir)/tests/release/from-source.sh release/clone $(srcdir)

check-packages: dist release/minimal
	$(srcdir)/tests/release/packages.sh release/packages $(distdir).tar.gz release/minimal

check-service: check-packages
	$(srcdir)/tests/release/service.sh release/service release/packages release/minimal

check-debootstrap: release/minimal
	$(srcdir)/tests/release/readme.sh release/readme release/minimal $(README_COMMANDS)

# This and its users need root. DEBIAN_MIRROR may name a mirror other than debootstrap's own.
release/minimal:
	rm -rf $@.part && $(MKDIR_P) release
	debootstrap --variant=minbase bookworm $@.part $(DEBIAN_MIRROR)
	mv $@.part $@

clean-local: clean-release
clean-release:
	rm -rf release
