/* A command. A new one is a file here, a declaration below and a row in main.c. */
#pragma once

#include "base/log.h"
#include "daemon/exit_status.h"
#include "daemon/options.h"

struct command {
    const char *name;
    const char *usage;
    const char *summary;
    unsigned long long options;     /* made of TAKES */
    const char *help[OPTION_COUNT]; /* for the options that mean something else here */
    size_t most_operands;
    enum exit_status (*carry_out)(const struct options *options);
};

extern const struct command run_command, batch_command, serve_command, check_command,
    report_command, doctor_command, safe_command, analyze_command, edid_command, stats_command,
    export_command, token_command, db_command, plant_command;

/* Returns `status`; unless that is a pass, prints the error first. */
static inline enum exit_status command_outcome(enum exit_status status, const struct error *error)
{
    if (status != STATUS_PASS)
        log_error("%s", error->message);
    return status;
}
