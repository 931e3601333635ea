#include "drivers/bus/stream.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

void stream_init(struct stream *stream, int descriptor)
{
    stream->descriptor = descriptor;
    stream->start = 0;
    stream->end = 0;
}

void stream_close(struct stream *stream)
{
    if (stream_is_open(stream))
        close(stream->descriptor);
    stream_init(stream, -1);
}

bool descriptor_wait(int descriptor, short events, nanos deadline)
{
    struct pollfd watched = {.fd = descriptor, .events = events};

    for (;;) {
        nanos left = deadline - clock_real_now();

        if (left <= 0)
            return false;
        if (poll(&watched, 1, (int)(nanos_min(left, SECOND) / MILLISECOND) + 1) > 0)
            return true;
    }
}

bool stream_write(struct stream *stream, const char *text, nanos deadline, struct error *error)
{
    for (size_t left = strlen(text); left > 0;) {
        /* A socket whose peer has gone must not raise SIGPIPE. */
        ssize_t count = send(stream->descriptor, text, left, MSG_NOSIGNAL);

        if (count < 0 && errno == ENOTSOCK)
            count = write(stream->descriptor, text, left);
        if (count >= 0) {
            text += count;
            left -= (size_t)count;
        } else if (errno != EAGAIN && errno != EINTR) {
            return error_errno(error, errno, "cannot send");
        } else if (!descriptor_wait(stream->descriptor, POLLOUT, deadline)) {
            return error_set(error, "the other end takes no data");
        }
    }
    return true;
}

static bool fill(struct stream *stream, nanos deadline, struct error *error)
{
    while (stream->start == stream->end) {
        if (!descriptor_wait(stream->descriptor, POLLIN, deadline))
            return error_set(error, "no answer in time");

        ssize_t count = read(stream->descriptor, stream->pending, sizeof stream->pending);
        if (count > 0) {
            stream->start = 0;
            stream->end = (size_t)count;
        } else if (count == 0) {
            return error_set(error, "the connection was closed");
        } else if (errno != EAGAIN && errno != EINTR) {
            return error_errno(error, errno, "cannot receive");
        }
    }
    return true;
}

bool stream_read(struct stream *stream, void *bytes, size_t count, nanos deadline,
                 struct error *error)
{
    for (size_t done = 0; done < count;) {
        if (!fill(stream, deadline, error))
            return false;

        size_t piece = stream->end - stream->start;
        if (piece > count - done)
            piece = count - done;
        memcpy((char *)bytes + done, stream->pending + stream->start, piece);
        stream->start += piece;
        done += piece;
    }
    return true;
}

bool stream_read_line(struct stream *stream, char terminator, char *line, size_t size,
                      nanos deadline, struct error *error)
{
    for (size_t length = 0; length < size; length++) {
        line[length] = '\0';
        if (!fill(stream, deadline, error))
            return false;

        char next = stream->pending[stream->start++];
        if (next == terminator)
            return true;
        if (length + 1 < size)
            line[length] = next;
    }
    return error_set(error, "the answer is longer than %zu bytes", size - 1);
}

nanos stream_timeout_setting(struct node *settings, nanos fallback)
{
    struct node *node = node_get(settings, "timeout");
    double seconds = node_positive(node, DIMENSION_TIME, nanos_to_seconds(fallback));

    if (seconds >= 0.001 && seconds <= 120)
        return nanos_from_seconds(seconds);
    node_fail(node, "a time-out must be from 1 ms to 120 s");
    return fallback;
}
