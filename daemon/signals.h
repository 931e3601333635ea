/* The signals that ask a station to stop. They are waited for, so none can end it with power on. */
#pragma once

#include "base/clock.h"

/* Before any thread starts. Also ignores Ctrl-Z, which would freeze a powered panel's engine. */
void signals_hold(void);
/* Likewise, but SIGHUP comes through even under nohup. */
void signals_hold_for_daemon(void);

/* What signals_wait gives for SIGHUP, which asks a daemon to reload instead. */
extern const char signals_hang_up[];

/* The reason for a record, such as "stopped by SIGINT"; NULL if no signal came in that time. */
const char *signals_wait(nanos timeout);
