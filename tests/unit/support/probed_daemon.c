#include "tests/unit/support/probed_daemon.h"

#include <stdlib.h>

#include "base/log.h"
#include "base/thread.h"
#include "daemon/commands/command.h"

static json_t *(*probe)(size_t number);

static void *answer_questions(void *unused)
{
    char line[32];

    while (fgets(line, sizeof line, stdin)) {
        json_t *answer = probe(strtoul(line, NULL, 10));

        json_dumpf(answer, stdout, JSON_COMPACT);
        putchar('\n');
        fflush(stdout);
        json_decref(answer);
    }
    return unused;
}

int probed_daemon_main(int argc, char **argv, json_t *(*answer)(size_t number))
{
    struct options options;
    struct error error;

    if (!options_parse(&options, argc - 1, argv + 1, serve_command.options, &error)) {
        log_error("%s", error.message);
        return STATUS_BAD_INPUT;
    }
    probe = answer;
    pthread_detach(thread_start("probe", answer_questions, NULL));
    return (int)serve_command.carry_out(&options);
}
