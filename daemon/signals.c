#include "daemon/signals.h"

#include <signal.h>
#include <stddef.h>

#include "base/memory.h"

const char signals_hang_up[] = "stopped by SIGHUP";

static const struct {
    int number;
    const char *reason;
} stop_signals[] = {
    {SIGINT, "stopped by SIGINT"},
    {SIGTERM, "stopped by SIGTERM"},
    {SIGHUP, signals_hang_up},
    {SIGQUIT, "stopped by SIGQUIT"},
};

static sigset_t held;

void signals_hold(void)
{
    struct sigaction hang_up;

    sigemptyset(&held);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        sigaddset(&held, stop_signals[i].number);
    /* Under nohup, the run is meant to outlive its terminal. */
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler == SIG_IGN)
        sigdelset(&held, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &held, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGTSTP, SIG_IGN);
    signal(SIGTTIN, SIG_IGN);
    signal(SIGTTOU, SIG_IGN);
}

void signals_hold_for_daemon(void)
{
    /* Here SIGHUP ends nothing, so nohup is no reason to ignore it. */
    signals_hold();
    sigaddset(&held, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &held, NULL);
    signal(SIGHUP, SIG_DFL);
}

const char *signals_wait(nanos timeout)
{
    struct timespec time = {.tv_sec = (time_t)(timeout / SECOND),
                            .tv_nsec = (long)(timeout % SECOND)};
    int number = sigtimedwait(&held, NULL, &time);

    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        if (stop_signals[i].number == number)
            return stop_signals[i].reason;
    }
    return NULL;
}
