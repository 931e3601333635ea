#include "drivers/bus/scpi.h"

#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "base/memory.h"
#include "base/text.h"

/* What SCPI instruments answer in place of a number that they do not have. */
#define NOT_A_NUMBER 9.9e37

/* A block gets this long for each byte on top of the time-out, which allows for 50 kB/s. */
#define TIME_PER_BYTE (20 * MICROSECOND)

struct command {
    char text[128];
};

#define FORMAT_COMMAND(command, format)                                                            \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf((command).text, sizeof(command).text, format, arguments);                        \
        va_end(arguments);                                                                         \
    } while (0)

void scpi_configure(struct scpi *scpi, struct node *settings, int default_port,
                    nanos default_timeout)
{
    stream_init(&scpi->stream, -1);
    tcp_configure(&scpi->tcp, settings, default_port);
    scpi->timeout = stream_timeout_setting(settings, default_timeout);
}

bool scpi_is_open(const struct scpi *scpi)
{
    return stream_is_open(&scpi->stream) && tcp_is_current(scpi->stream.descriptor);
}

void scpi_close(struct scpi *scpi)
{
    stream_close(&scpi->stream);
}

static bool give_up(struct scpi *scpi, const char *command, struct error *error)
{
    scpi_close(scpi);
    return error_prefix(error, "%s port %d: '%s'", scpi->tcp.host, scpi->tcp.port, command);
}

static bool send_line(struct scpi *scpi, const char *command, struct error *error)
{
    char line[sizeof(struct command) + 1];
    const int on = 1;

    if (!stream_is_open(&scpi->stream))
        return error_set(error, "not connected");
    snprintf(line, sizeof line, "%s\n", command);
    if (!stream_write(&scpi->stream, line, clock_real_now() + scpi->timeout, error))
        return false;
    /* An instrument may hold the rest of an answer until its first piece is acknowledged. */
    setsockopt(scpi->stream.descriptor, IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
    return true;
}

static bool ask(struct scpi *scpi, const char *query, struct scpi_answer *answer,
                struct error *error)
{
    if (!send_line(scpi, query, error) ||
        !stream_read_line(&scpi->stream, '\n', answer->text, sizeof answer->text,
                          clock_real_now() + scpi->timeout, error))
        return false;
    answer->text[strcspn(answer->text, "\r")] = '\0';
    text_trim(answer->text);
    return true;
}

bool scpi_send(struct scpi *scpi, struct error *error, const char *format, ...)
{
    struct command command;

    FORMAT_COMMAND(command, format);
    return send_line(scpi, command.text, error) || give_up(scpi, command.text, error);
}

bool scpi_set(struct scpi *scpi, struct error *error, const char *format, ...)
{
    struct command command;
    struct scpi_answer answer;

    FORMAT_COMMAND(command, format);
    if (!send_line(scpi, command.text, error) || !ask(scpi, "*OPC?", &answer, error))
        return give_up(scpi, command.text, error);
    if (strcmp(answer.text, "1") == 0)
        return true;
    error_write(error, "*OPC? was answered with '%s'", answer.text);
    return give_up(scpi, command.text, error);
}

bool scpi_query(struct scpi *scpi, struct scpi_answer *answer, struct error *error,
                const char *format, ...)
{
    struct command command;

    FORMAT_COMMAND(command, format);
    return ask(scpi, command.text, answer, error) || give_up(scpi, command.text, error);
}

bool scpi_query_number(struct scpi *scpi, double *value, struct error *error, const char *format,
                       ...)
{
    struct command command;
    struct scpi_answer answer;

    FORMAT_COMMAND(command, format);
    if (!ask(scpi, command.text, &answer, error))
        return give_up(scpi, command.text, error);
    if (text_to_number(answer.text, value) && fabs(*value) < NOT_A_NUMBER)
        return true;
    error_write(error, "the answer '%s' is not a value", answer.text);
    return give_up(scpi, command.text, error);
}

/* "#", a digit N, N digits that give the length, the data, and a newline. */
static bool read_block(struct scpi *scpi, uint8_t *bytes, size_t capacity, size_t *count,
                       struct error *error)
{
    nanos deadline = clock_real_now() + scpi->timeout;
    char head[2];
    char digits[10] = "";
    char rest[2];

    if (!stream_read(&scpi->stream, head, sizeof head, deadline, error))
        return false;
    if (head[0] != '#' || head[1] < '1' || head[1] > '9')
        return error_set(error, "the answer is not a block of data");

    size_t digit_count = (size_t)(head[1] - '0');
    if (!stream_read(&scpi->stream, digits, digit_count, deadline, error))
        return false;
    if (strspn(digits, "0123456789") != digit_count)
        return error_set(error, "the block's length is not a number");
    *count = 0;
    for (size_t i = 0; i < digit_count; i++)
        *count = *count * 10 + (size_t)(digits[i] - '0');
    if (*count > capacity)
        return error_set(error, "the block has %zu bytes; %zu were asked for", *count, capacity);

    deadline += (nanos)*count * TIME_PER_BYTE;
    if (!stream_read(&scpi->stream, bytes, *count, deadline, error) ||
        !stream_read_line(&scpi->stream, '\n', rest, sizeof rest, deadline, error))
        return error_prefix(error, "the block does not have the length that it states");
    return true;
}

bool scpi_query_block(struct scpi *scpi, const char *query, uint8_t *bytes, size_t capacity,
                      size_t *count, struct error *error)
{
    return (send_line(scpi, query, error) && read_block(scpi, bytes, capacity, count, error)) ||
           give_up(scpi, query, error);
}

bool scpi_open(struct scpi *scpi, struct scpi_identity *identity, struct error *error)
{
    struct scpi_answer answer;
    char *fields[4];
    char text[sizeof answer.text + 32];

    /* An instrument that was switched off and on has dropped the connection without a word. */
    if (!scpi_is_open(scpi) || !ask(scpi, "*IDN?", &answer, error)) {
        scpi_close(scpi);
        stream_init(&scpi->stream, tcp_open(&scpi->tcp, scpi->timeout, error));
        if (!stream_is_open(&scpi->stream) || !scpi_query(scpi, &answer, error, "*IDN?"))
            return false;
    }

    struct scpi_answer whole = answer;
    if (text_split(answer.text, fields, COUNT_OF(fields)) < COUNT_OF(fields)) {
        error_write(error, "the answer '%s' is not an instrument's identity", whole.text);
        return give_up(scpi, "*IDN?", error);
    }
    snprintf(text, sizeof text, "%s %s, serial %s, firmware %s", fields[0], fields[1], fields[2],
             fields[3]);
    text_copy(identity->maker, sizeof identity->maker, fields[0]);
    text_copy(identity->model, sizeof identity->model, fields[1]);
    text_copy(identity->text, sizeof identity->text, text);
    return true;
}
