#include "drivers/probe/ca410_link.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>

#include "base/memory.h"
#include "base/text.h"

#define IDENTIFY "IDO,0,1"
enum { PRODUCT = 1, MODEL = 3, FIRMWARE = 4, SERIAL = 5 };

static const struct {
    int code;
    const char *meaning;
} refusals[] = {
    {3, "bad target or calibration data"},
    {5, "bad target or calibration data"},
    {6, "bad target or calibration data"},
    {10, "unknown command, or no zero calibration yet"},
    {16, "bad target or calibration data"},
    {20, "the external sync signal is absent or out of range"},
    {21, "light leaked in during zero calibration"},
    {22, "the light is beyond the measuring range"},
    {24, "the colour temperature cannot be computed"},
    {31, "memory fault"},
    {32, "memory fault"},
    {50, "the flicker is above 999.9 %"},
    {51, "the sync frequency is unfit for measuring flicker"},
    {53, "this probe has no flicker function"},
    {91, "no recalibration date is set"},
    {99, "firmware fault"},
};

static const char *meaning_of(int code)
{
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        if (refusals[i].code == code)
            return refusals[i].meaning;
    }
    return "see the probe's manual";
}

static bool send_command(struct ca410_link *link, const char *command, nanos deadline,
                         struct error *error)
{
    char line[64];

    snprintf(line, sizeof line, "%s\r", command);
    return stream_write(&link->stream, line, deadline, error);
}

static bool receive(struct ca410_link *link, nanos deadline, struct ca410_reply *reply,
                    struct error *error)
{
    memset(reply, 0, sizeof *reply);
    if (!stream_read_line(&link->stream, '\r', reply->line, sizeof reply->line, deadline, error))
        return false;
    /* A NUL stands for a character with bad parity, and would cut a number short. */
    for (size_t i = strlen(reply->line); i < sizeof reply->line; i++) {
        if (reply->line[i] != '\0')
            reply->line[0] = '\0';
    }
    reply->count = text_split(reply->line, reply->fields, CA410_MAX_FIELDS);
    return true;
}

static bool is_identity(const struct ca410_reply *reply)
{
    return reply->count > SERIAL && strcmp(reply->fields[PRODUCT], "CA-410") == 0;
}

/* The number in "OKnn" or "ERnn", or -1. */
static int status_number(const char *status, const char *prefix)
{
    if (strlen(status) != 4 || strncmp(status, prefix, 2) != 0 ||
        !isdigit((unsigned char)status[2]) || !isdigit((unsigned char)status[3]))
        return -1;
    return (status[2] - '0') * 10 + (status[3] - '0');
}

static bool send_question(struct ca410_link *link, const char *command, nanos deadline,
                          struct ca410_reply *reply, struct error *error)
{
    reply->refusal = 0;
    link->in_step = false;
    return send_command(link, command, deadline, error) || error_prefix(error, "'%s'", command);
}

static bool await_answer(struct ca410_link *link, const char *command, nanos deadline,
                         size_t fields, struct ca410_reply *reply, struct error *error)
{
    do {
        if (!receive(link, deadline, reply, error))
            return error_prefix(error, "'%s'", command);
    } while (is_identity(reply));

    int refusal = status_number(reply->fields[0], "ER");
    if (refusal >= 0) {
        reply->refusal = refusal;
        link->in_step = true;
        return error_set(error, "'%s' was refused with ER%02d: %s", command, refusal,
                         meaning_of(refusal));
    }
    reply->warnings = status_number(reply->fields[0], "OK");
    link->in_step = reply->warnings >= 0 && reply->count >= fields;
    return link->in_step || error_set(error, "the answer to '%s' is garbled", command);
}

bool ca410_link_ask(struct ca410_link *link, const char *command, nanos timeout, size_t fields,
                    struct ca410_reply *reply, struct error *error)
{
    nanos deadline = clock_real_now() + timeout;

    return send_question(link, command, deadline, reply, error) &&
           await_answer(link, command, deadline, fields, reply, error);
}

void ca410_link_ask_all(struct ca410_exchange *exchanges, size_t count, const char *command,
                        nanos timeout, size_t fields)
{
    nanos deadline = clock_real_now() + timeout;

    for (struct ca410_exchange *each = exchanges; each < exchanges + count; each++)
        each->ok = send_question(each->link, command, deadline, &each->reply, &each->error);
    /* From the last, whose answer is due last. None is left busy because another has failed. */
    for (size_t i = count; i-- > 0;) {
        struct ca410_exchange *each = &exchanges[i];

        each->ok = each->ok &&
                   await_answer(each->link, command, deadline, fields, &each->reply, &each->error);
    }
}

static bool await_identity(struct ca410_link *link, struct ca410_reply *reply, struct error *error)
{
    nanos deadline = clock_real_now() + CA410_QUERY_TIMEOUT;

    /* Remote mode. Any answer will do: a bare probe works without it. */
    if (!send_command(link, "COM,1", deadline, error) || !receive(link, deadline, reply, error))
        return false;
    deadline = clock_real_now() + CA410_QUERY_TIMEOUT;
    if (!send_command(link, IDENTIFY, deadline, error))
        return false;
    while (receive(link, deadline, reply, error)) {
        if (is_identity(reply))
            return true;
    }
    return error_set(error, "what answers does not say that it is one");
}

void ca410_link_close(struct ca410_link *link)
{
    /* Closing would wait for output that the handshake holds back. */
    if (stream_is_open(&link->stream))
        tcflush(link->stream.descriptor, TCOFLUSH);
    stream_close(&link->stream);
}

bool ca410_link_open(struct ca410_link *link, char *identity, size_t size, struct error *error)
{
    struct stream *stream = &link->stream;
    struct ca410_reply reply;
    char text[sizeof reply.line + 64];

    link->in_step = false;
    if (!stream_is_open(stream) || !serial_is_current(&link->serial, stream->descriptor)) {
        ca410_link_close(link);
        stream_init(stream, serial_open(&link->serial, error));
        if (!stream_is_open(stream))
            return false;
    }
    tcflush(stream->descriptor, TCIOFLUSH);
    stream_init(stream, stream->descriptor);
    if (!await_identity(link, &reply, error))
        return error_prefix(error, "no CA-410 on %s", link->serial.device);
    snprintf(text, sizeof text, "Konica Minolta CA-410 %s, serial %s, firmware %s",
             reply.fields[MODEL], reply.fields[SERIAL], reply.fields[FIRMWARE]);
    text_copy(identity, size, text);
    link->in_step = true;
    return true;
}
