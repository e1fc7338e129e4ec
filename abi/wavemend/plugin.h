/* The whole plugin ABI. Each kind's own header is enough to write a plugin of that kind. */
#ifndef WAVEMEND_PLUGIN_H
#define WAVEMEND_PLUGIN_H

#include <wavemend/allocator.h>
#include <wavemend/channel.h>
#include <wavemend/conceal.h>
#include <wavemend/entropy.h>
#include <wavemend/erasure.h>
#include <wavemend/fec.h>
#include <wavemend/mrf.h>
#include <wavemend/partitioner.h>
#include <wavemend/payload.h>
#include <wavemend/transform.h>

#endif
