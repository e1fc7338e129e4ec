# Builds the example plugins from wavemend's installed headers. Copy this folder anywhere, then:
#
#   make && wavemendctl check *.so
#   wavemendctl plugins --plugin-dir .

CFLAGS ?= -O2 -g -Wall -Wextra
CXXFLAGS ?= $(CFLAGS)
PLUGIN_FLAGS := -shared -fPIC -fvisibility=hidden $(shell pkg-config --cflags wavemend-1)

# The headers of ABI 1.0 have no payload kind.
TOO_NEW := $(shell $(CC) $(PLUGIN_FLAGS) -include wavemend/payload.h -E -x c /dev/null \
	>/dev/null 2>&1 || echo payload-%)
PLUGINS := $(addsuffix .so,$(basename $(filter-out $(TOO_NEW),$(wildcard *.c *.cpp))))

.PHONY: all install clean
all: $(PLUGINS)

%.so: %.c
	$(CC) -std=c99 $(CFLAGS) $(PLUGIN_FLAGS) $(LDFLAGS) $< -o $@

%.so: %.cpp
	$(CXX) -std=c++17 $(CXXFLAGS) $(PLUGIN_FLAGS) $(LDFLAGS) $< -o $@

install: $(PLUGINS)
	install -D -m 644 -t "$(DESTDIR)$(shell pkg-config --variable=plugindir wavemend-1)" $^

clean:
	rm -f $(PLUGINS)
