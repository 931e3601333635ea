/* The command line. One table gives each option's spelling and help. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "base/error.h"

enum option_id {
    OPTION_PANEL,
    OPTION_SERIAL,
    OPTION_PLAN,
    OPTION_SLOT,
    OPTION_LOT,
    OPTION_OPERATOR,
    OPTION_ENCODING,
    OPTION_RESUME,
    OPTION_JUNIT,
    OPTION_VERDICT,
    OPTION_FROM,
    OPTION_TO,
    OPTION_REAL,
    OPTION_MEASUREMENT,
    OPTION_STEP,
    OPTION_LIMIT,
    OPTION_SUBGROUP,
    OPTION_ROLE,
    OPTION_WAVEFORM_DAYS,
    OPTION_RUN_DAYS,
    OPTION_MAX_MIB,
    OPTION_LISTEN,
    OPTION_HOST_NAMES,
    OPTION_TLS_CERT,
    OPTION_TLS_KEY,
    OPTION_FORMAT,
    OPTION_CHANNEL,
    OPTION_VOLTAGE,
    OPTION_SCALE,
    OPTION_CONFIG,
    OPTION_SERVER,
    OPTION_DB,
    OPTION_RECIPES,
    OPTION_PLANT,
    OPTION_JSON,
    OPTION_SIM,
    OPTION_NAME,
    OPTION_SLOTS,
    OPTION_SHARED,
    OPTION_FAST,
    OPTION_TIME_LAPSE,
    OPTION_SEED,
    OPTION_INJECT,
    OPTION_TRACE,
    OPTION_PREFILL,
    OPTION_HELP,
    OPTION_COUNT,
};

#define TAKES(option) (1ULL << (option))
#define TAKES_BENCH                                                                                \
    (TAKES(OPTION_SIM) | TAKES(OPTION_NAME) | TAKES(OPTION_SLOTS) | TAKES(OPTION_SHARED) |         \
     TAKES(OPTION_FAST) | TAKES(OPTION_TIME_LAPSE) | TAKES(OPTION_SEED) | TAKES(OPTION_INJECT) |   \
     TAKES(OPTION_TRACE))

/* What `run` and `batch` share. */
#define TAKES_DESK                                                                                 \
    (TAKES(OPTION_PANEL) | TAKES(OPTION_PLAN) | TAKES(OPTION_LOT) | TAKES(OPTION_OPERATOR) |       \
     TAKES(OPTION_CONFIG) | TAKES(OPTION_SERVER) | TAKES(OPTION_DB) | TAKES(OPTION_RECIPES) |      \
     TAKES(OPTION_PLANT) | TAKES(OPTION_JSON) | TAKES_BENCH)

enum { MAX_INJECTIONS = 32 };

/* Points into argv. */
struct options {
    const char *given[OPTION_COUNT]; /* the value, "" for a flag, or NULL */
    const char *injections[MAX_INJECTIONS + 1];
    char *const *operands;
    size_t operand_count;
};

/* `argv[0]` is the command's name; `accepted` is made of TAKES. */
bool options_parse(struct options *options, int argc, char **argv, unsigned long long accepted,
                   struct error *error);
/* An entry of `own_help` that is not NULL replaces the usual text. */
void options_print_help(FILE *out, unsigned long long accepted,
                        const char *const own_help[OPTION_COUNT]);

bool options_require(const struct options *options, enum option_id id, struct error *error);
/* Leaves `*value` alone for a NULL text. `what` names the value in the message. */
bool options_integer(const char *text, const char *what, long long min, long long max,
                     long long *value, struct error *error);
