/*
 * Server-sent events. Each stream looks at the station's revision from its own connection's thread
 * and sends the whole description, so nothing queues up for a slow client and the station never
 * waits for one.
 */
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "db/json_text.h"
#include "web/routes/routes.h"

enum {
    MAX_STREAMS = 64, /* well under the limit on connections, to leave room for a stop */
    BLOCK_SIZE = 16384,
    KEEP_ALIVE_LOOKS = 20,
};

#define LOOK_PERIOD (100 * MILLISECOND)

struct stream {
    struct site *site;
    struct identity identity;
    unsigned looks;
    uint64_t revision;
    struct buffer event;
    size_t sent;
};

static void add_description(struct stream *stream)
{
    const struct station_port *station = &stream->site->station;

    /* The revision first, so that a change between the two calls is sent again and not lost. */
    stream->revision = station->revision(station->context);
    json_t *description = station->describe(station->context);
    char *text = json_text(description, false);

    buffer_printf(&stream->event, "event: station\ndata: %s\n\n", text);
    free(text);
    json_decref(description);
}

static bool is_still_allowed(struct stream *stream)
{
    if (++stream->looks % KEEP_ALIVE_LOOKS == 0)
        access_identify(stream->site->access, &stream->identity);
    return stream->identity.role != ROLE_NONE;
}

/* False once the server is stopping, or the client's token is gone. */
static bool await_event(struct stream *stream)
{
    const struct station_port *station = &stream->site->station;

    stream->event.size = stream->sent = 0;
    for (int look = 0; look < KEEP_ALIVE_LOOKS; look++) {
        clock_sleep(LOOK_PERIOD);
        if (stream->site->stopping || !is_still_allowed(stream))
            return false;
        if (station->revision(station->context) != stream->revision) {
            add_description(stream);
            return true;
        }
    }
    /* An event, since a page cannot see comments and must be able to tell silence from calm. */
    buffer_add_text(&stream->event, "event: alive\ndata: {}\n\n");
    return true;
}

static ssize_t read_stream(void *context, uint64_t position, char *block, size_t room)
{
    struct stream *stream = context;

    (void)position;
    if (stream->sent == stream->event.size && !await_event(stream))
        return MHD_CONTENT_READER_END_OF_STREAM;

    return reply_copy_out(&stream->event, &stream->sent, block, room);
}

static void close_stream(void *context)
{
    struct stream *stream = context;

    stream->site->stream_count--;
    free(stream->event.data);
    free(stream);
}

void route_events(struct request *request)
{
    if (++request->site->stream_count > MAX_STREAMS) {
        request->site->stream_count--;
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, "%d event streams are open already",
                      MAX_STREAMS);
        return;
    }

    struct stream *stream = memory_new(1, sizeof *stream);
    stream->site = request->site;
    stream->identity = request->identity;
    request->streams = true;
    add_description(stream);
    reply_with(request, MHD_HTTP_OK, "text/event-stream",
               MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE, read_stream, stream,
                                                 close_stream));
}
