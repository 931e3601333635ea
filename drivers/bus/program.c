#include "drivers/bus/program.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/quantity.h"
#include "drivers/bus/stream.h"

enum { EXIT_POLL_MILLISECONDS = 2, NO_STATUS = -1 };
#define WATCH_PERIOD (20 * MILLISECOND)

struct patience {
    nanos deadline;
    nanos next_look;
    bool (*may_go_on)(void *context);
    void *context;
    bool stopped;
};

static bool is_patient(struct patience *patience)
{
    if (!patience->stopped && clock_real_now() >= patience->next_look) {
        patience->stopped = patience->may_go_on && !patience->may_go_on(patience->context);
        patience->next_look = clock_real_now() + WATCH_PERIOD;
    }
    return !patience->stopped && clock_real_now() < patience->deadline;
}

/* Returns 0 or an errno value. */
static int spawn(char *const *arguments, int output, pid_t *child)
{
    const struct sched_param ordinary = {.sched_priority = 0};
    /* In a group of its own it is spared the terminal's Ctrl-C, and its children can be found. */
    short flags = POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP;
    int policy = sched_getscheduler(0);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t signals;

    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);

    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    if (policy == SCHED_FIFO || policy == SCHED_RR) {
        flags |= POSIX_SPAWN_SETSCHEDULER;
        posix_spawnattr_setschedpolicy(&attributes, SCHED_OTHER);
        posix_spawnattr_setschedparam(&attributes, &ordinary);
    }
    posix_spawnattr_setflags(&attributes, flags);

    int code = posix_spawnp(child, arguments[0], &actions, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

static void collect(int descriptor, struct patience *patience, struct program_result *result)
{
    const size_t capacity = sizeof result->output - 1;
    size_t size = 0;

    while (is_patient(patience)) {
        if (!descriptor_wait(descriptor, POLLIN,
                             nanos_min(patience->deadline, patience->next_look)))
            continue;
        if (size == capacity) {
            size = capacity / 2;
            memmove(result->output, result->output + capacity - size, size);
        }

        ssize_t count = read(descriptor, result->output + size, capacity - size);
        if (count > 0)
            size += (size_t)count;
        else if (count == 0 || errno != EINTR)
            break;
    }
    /* A NUL would hide what follows it, the last line included. */
    for (size_t i = 0; i < size; i++) {
        if (result->output[i] == '\0')
            result->output[i] = ' ';
    }
    result->output[size] = '\0';
}

/* False if it had to be killed. `status` is left alone if there is none to be had. */
static bool reap(pid_t child, struct patience *patience, int *status)
{
    pid_t found;

    while ((found = waitpid(child, status, WNOHANG)) == 0 && is_patient(patience))
        poll(NULL, 0, EXIT_POLL_MILLISECONDS);
    if (found != 0)
        return true;
    /* Until it is reaped its id, which is its group's too, cannot pass to another process. */
    kill(-child, SIGKILL);
    kill(child, SIGKILL);
    while (waitpid(child, status, 0) < 0 && errno == EINTR)
        continue;
    return false;
}

bool program_run(char *const *arguments, nanos timeout, struct program_result *result,
                 struct error *error)
{
    return program_run_watched(arguments, timeout, NULL, NULL, result, error);
}

bool program_run_watched(char *const *arguments, nanos timeout, bool (*may_go_on)(void *context),
                         void *context, struct program_result *result, struct error *error)
{
    struct patience patience = {
        .deadline = clock_real_now() + timeout, .may_go_on = may_go_on, .context = context};
    int ends[2];
    int status = NO_STATUS;
    pid_t child;

    /* Whoever started us may have left it ignored, and the kernel then discards exit statuses. */
    signal(SIGCHLD, SIG_DFL);
    if (pipe2(ends, O_CLOEXEC) != 0)
        return error_errno(error, errno, "cannot make a pipe");

    int code = spawn(arguments, ends[1], &child);
    close(ends[1]);
    if (code == 0)
        collect(ends[0], &patience, result);
    close(ends[0]);
    if (code != 0)
        return error_errno(error, code, "cannot start %s", arguments[0]);

    bool finished = reap(child, &patience, &status);
    if (patience.stopped)
        return error_set(error, "%s was stopped", arguments[0]);
    if (!finished)
        return error_set(error, "%s did not finish within %s", arguments[0],
                         QUANTITY(nanos_to_seconds(timeout), "s"));
    if (status == NO_STATUS)
        return error_set(error, "the exit status of %s was lost", arguments[0]);
    if (WIFSIGNALED(status))
        return error_set(error, "%s died of signal %d", arguments[0], WTERMSIG(status));
    result->status = WEXITSTATUS(status);
    return true;
}
