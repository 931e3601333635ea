/* Lines and bytes over a non-blocking descriptor. Deadlines are in clock_real_now's time. */
#pragma once

#include <stddef.h>

#include "base/clock.h"
#include "base/document.h"
#include "base/error.h"

struct stream {
    int descriptor; /* owned; -1 when closed */
    size_t start;
    size_t end;
    char pending[4096];
};

/* Forgets any earlier descriptor, without closing it. */
void stream_init(struct stream *stream, int descriptor);
void stream_close(struct stream *stream);

static inline bool stream_is_open(const struct stream *stream)
{
    return stream->descriptor >= 0;
}

bool stream_write(struct stream *stream, const char *text, nanos deadline, struct error *error);
bool stream_read(struct stream *stream, void *bytes, size_t count, nanos deadline,
                 struct error *error);
/* Reads through `terminator` and leaves it out. A line that does not fit is a failure. */
bool stream_read_line(struct stream *stream, char terminator, char *line, size_t size,
                      nanos deadline, struct error *error);

/* False at the deadline. A hang-up or an error counts as ready, for the next call to report. */
bool descriptor_wait(int descriptor, short events, nanos deadline);

/* The setting `timeout`, which every link has. */
nanos stream_timeout_setting(struct node *settings, nanos fallback);
