/* Picks the command, and turns its outcome into a message and an exit status. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/thread.h"
#include "daemon/commands/command.h"

static const struct command *const commands[] = {
    &run_command,    &batch_command, &serve_command,   &check_command, &report_command,
    &doctor_command, &safe_command,  &analyze_command, &edid_command,  &stats_command,
    &export_command, &token_command, &db_command,      &plant_command,
};

static void print_commands(FILE *out)
{
    fputs("Usage: lcmstation COMMAND [OPTIONS]\n\nA production test station for LCD modules.\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-8s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n`lcmstation COMMAND --help` shows a command's options, and --version the version.\n"
          "Exit status: 0 pass, 1 fail, 2 bad usage or input, 3 station error, 4 aborted.\n",
          out);
}

static enum exit_status carry_out(const struct command *command, int argc, char **argv)
{
    struct options options;
    struct error error;
    bool understood = options_parse(&options, argc, argv, command->options, &error);

    if (understood && options.given[OPTION_HELP]) {
        printf("Usage: lcmstation %s %s\n\n%s.\n\n", command->name, command->usage,
               command->summary);
        options_print_help(stdout, command->options, command->help);
        return STATUS_PASS;
    }
    if (understood && options.operand_count > command->most_operands)
        understood =
            error_set(&error, "'%s' was not expected", options.operands[command->most_operands]);
    if (!understood) {
        log_error("%s; see `lcmstation %s --help`", error.message, command->name);
        return STATUS_BAD_INPUT;
    }

    return command->carry_out(&options);
}

static enum exit_status dispatch(int argc, char **argv)
{
    const char *word = argc > 1 ? argv[1] : "";

    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(word, commands[i]->name) == 0)
            return carry_out(commands[i], argc - 1, argv + 1);
    }
    if (strcmp(word, "--version") == 0) {
        puts("lcmstation " LCM_VERSION);
        return STATUS_PASS;
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_commands(stdout);
        return STATUS_PASS;
    }
    if (*word)
        log_error("unknown command '%s'", word);
    print_commands(stderr);
    return STATUS_BAD_INPUT;
}

int main(int argc, char **argv)
{
    enum exit_status status = dispatch(argc, argv);

    /* A report that was cut short must not look like a success. */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_error("cannot write the output: %s", strerror(errno));
        status = status == STATUS_PASS ? STATUS_STATION_ERROR : status;
    }
    if (thread_was_abandoned())
        _exit((int)status);
    return (int)status;
}
