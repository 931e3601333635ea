/* A Linux IIO device's buffer: which channels it carries, and how a scan is laid out. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { IIO_MAX_CHANNELS = 4 };

/* One channel's place in a scan. */
struct iio_field {
    double index;
    size_t position; /* bytes */
    size_t size;
    unsigned bits;
    unsigned shift;
    bool is_signed;
    bool big_endian;
    double offset; /* volts = (code + offset) * step */
    double step;
};

struct iio_layout {
    struct iio_field fields[IIO_MAX_CHANNELS + 1]; /* as asked for, then the time stamp if any */
    bool stamped;
    size_t scan_size;
};

/* Stops the buffer and selects exactly these channels, such as "voltage0", and the time stamp. */
bool iio_buffer_select(const char *folder, const char *const *channels, size_t count,
                       struct iio_layout *layout, struct error *error);
/* Both figures count scans. */
bool iio_buffer_start(const char *folder, size_t length, size_t watermark, struct error *error);
bool iio_buffer_stop(const char *folder, struct error *error);

struct iio_attribute {
    char name[128]; /* empty if the device has none */
};

/* The file that holds a channel's "scale", say: its own, its kind's or the device's. */
struct iio_attribute iio_attribute_find(const char *folder, const char *channel, const char *what);

int64_t iio_field_code(const struct iio_field *field, const uint8_t *scan);
int64_t iio_field_lowest(const struct iio_field *field);
int64_t iio_field_highest(const struct iio_field *field);
