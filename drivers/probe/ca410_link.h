/*
 * The CA-410's line protocol. A reply does not name its command, so after a failure nothing is
 * believed until the probe has given its identity again: it answers in order.
 */
#pragma once

#include "drivers/bus/serial.h"
#include "drivers/bus/stream.h"

#define CA410_QUERY_TIMEOUT (1500 * MILLISECOND)

enum { CA410_MAX_FIELDS = 16 };

/* Warnings are summed in the number after OK. */
enum { CA410_BELOW_RANGE = 4 };
/* ER10: a bad command, or no zero calibration yet. */
enum { CA410_COMMAND_ERROR = 10 };

struct ca410_link {
    struct serial_settings serial;
    struct stream stream;
    bool in_step;
};

struct ca410_reply {
    int refusal;  /* the number after ER, or 0 */
    int warnings; /* the number after OK */
    size_t count;
    char *fields[CA410_MAX_FIELDS]; /* into `line`; the first is the status */
    char line[256];
};

/* One probe's part in a question that is put to several. */
struct ca410_exchange {
    struct ca410_link *link;
    bool ok;
    struct ca410_reply reply;
    struct error error;
};

/* Opens the port if it is closed or lost, and reads the identity. */
bool ca410_link_open(struct ca410_link *link, char *identity, size_t size, struct error *error);
/* Fails unless the reply is OKnn and has at least `fields` fields, the status included. */
bool ca410_link_ask(struct ca410_link *link, const char *command, nanos timeout, size_t fields,
                    struct ca410_reply *reply, struct error *error);
/*
 * Asks all before it waits for any. A silent probe uses up the time of those before it, so the last
 * failure is the one to report.
 */
void ca410_link_ask_all(struct ca410_exchange *exchanges, size_t count, const char *command,
                        nanos timeout, size_t fields);
void ca410_link_close(struct ca410_link *link);
