noinst_LIBRARIES += liblink.a
liblink_a_SOURCES = \
	daemon/link/arrival.c \
	daemon/link/arrival.h \
	daemon/link/assembler.c \
	daemon/link/assembler.h \
	daemon/link/assembly.c \
	daemon/link/assembly.h \
	daemon/link/bits.c \
	daemon/link/bits.h \
	daemon/link/content-join.c \
	daemon/link/content.c \
	daemon/link/content.h \
	daemon/link/frame.c \
	daemon/link/frame.h \
	daemon/link/framing.c \
	daemon/link/framing.h \
	daemon/link/group-timing.c \
	daemon/link/group-timing.h \
	daemon/link/header-code.c \
	daemon/link/header-code.h \
	daemon/link/header.c \
	daemon/link/header.h \
	daemon/link/parser.c \
	daemon/link/parser.h \
	daemon/link/reader.c \
	daemon/link/reader.h \
	daemon/link/selector.c \
	daemon/link/selector.h \
	daemon/link/sorter.c \
	daemon/link/sorter.h \
	daemon/link/stream-clock.c \
	daemon/link/stream-clock.h \
	daemon/link/tracker.c \
	daemon/link/tracker.h \
	daemon/link/transport/address.c \
	daemon/link/transport/address.h \
	daemon/link/transport/bytes.c \
	daemon/link/transport/datagram.c \
	daemon/link/transport/datagram.h \
	daemon/link/transport/inbox.c \
	daemon/link/transport/inbox.h \
	daemon/link/transport/interface.c \
	daemon/link/transport/interface.h \
	daemon/link/transport/listener.c \
	daemon/link/transport/membership.c \
	daemon/link/transport/membership.h \
	daemon/link/transport/outage.c \
	daemon/link/transport/outage.h \
	daemon/link/transport/rtp-order.c \
	daemon/link/transport/rtp-order.h \
	daemon/link/transport/rtp.c \
	daemon/link/transport/rtp.h \
	daemon/link/transport/sender.c \
	daemon/link/transport/transport.c \
	daemon/link/transport/transport.h \
	daemon/link/transport/ts-datagram.c \
	daemon/link/transport/ts-datagram.h \
	daemon/link/transport/url-query.c \
	daemon/link/transport/url-query.h \
	daemon/link/transport/url.c \
	daemon/link/transport/url.h

# One CRC-32C serves the link and the plugins, which can include nothing of the daemon's.
liblink_a_SOURCES += plugins/common/crc.c plugins/common/crc.h
