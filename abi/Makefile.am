abidir = $(includedir)/wavemend-$(ABI_MAJOR)/wavemend
abi_HEADERS = \
	abi/wavemend/allocator.h \
	abi/wavemend/base.h \
	abi/wavemend/channel.h \
	abi/wavemend/conceal.h \
	abi/wavemend/entropy.h \
	abi/wavemend/erasure.h \
	abi/wavemend/fec.h \
	abi/wavemend/host.h \
	abi/wavemend/module.h \
	abi/wavemend/mrf.h \
	abi/wavemend/param.h \
	abi/wavemend/partitioner.h \
	abi/wavemend/payload.h \
	abi/wavemend/plugin.h \
	abi/wavemend/transform.h \
	abi/wavemend/volume.h

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = abi/wavemend-1.pc

dbusinterfacedir = $(datadir)/dbus-1/interfaces
dist_dbusinterface_DATA = abi/org.wavemend.Daemon1.xml
