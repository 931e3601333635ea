#include "db/owner.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "db/age.h"

/* Fields of /proc/PID/stat, numbered as in proc(5). */
enum { FIELD_STATE = 3, FIELD_START_TIME = 22 };

static bool read_process(pid_t pid, char *state, unsigned long long *start_time)
{
    struct error ignored;
    char path[32];
    size_t size;

    snprintf(path, sizeof path, "/proc/%ld/stat", (long)pid);
    char *line = text_read_bytes(path, 4096, &size, &ignored);
    /* The program's name comes in brackets, and may itself hold brackets and spaces. */
    const char *space = line ? strrchr(line, ')') : NULL;

    for (int field = FIELD_STATE; space && field <= FIELD_START_TIME; field++) {
        space = strchr(space + 1, ' ');
        if (space && field == FIELD_STATE)
            *state = space[1];
    }
    bool found = space != NULL;
    if (found)
        *start_time = strtoull(space, NULL, 10);
    free(line);
    return found;
}

struct owner owner_self(void)
{
    struct owner owner;
    char state;
    unsigned long long start_time = 0;

    read_process(getpid(), &state, &start_time);
    snprintf(owner.text, sizeof owner.text, "%s %ld %llu", boot_id(), (long)getpid(), start_time);
    return owner;
}

bool owner_is_alive(const char *text)
{
    const char *boot = boot_id();
    char *rest;

    if (!text || strncmp(text, boot, strlen(boot)) != 0)
        return false;

    pid_t pid = (pid_t)strtol(text + strlen(boot), &rest, 10);
    char state = 0;
    unsigned long long start_time;
    if (pid <= 0)
        return false;
    /* /proc may hide other users' processes. */
    if (!read_process(pid, &state, &start_time))
        return kill(pid, 0) == 0 || errno != ESRCH;
    return state != 'Z' && state != 'X' && start_time == strtoull(rest, NULL, 10);
}
