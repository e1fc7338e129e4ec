plugin_PROGRAMS += plugins/payload-datagram.so
plugins_payload_datagram_so_SOURCES = plugins/payload/datagram.c
plugins_payload_datagram_so_LDFLAGS = $(PLUGIN_LINK_FLAGS)
