/*
 * Tells a service manager how the daemon is, by sd_notify(3). Without one, it does nothing.
 *
 * The watchdog is fed only while every slot answers and the main loop turns. The loop may have to
 * queue for a locked store behind every slot, which is no reason to kill a daemon that holds
 * results, so it gets that long; a frozen process or slot gets only the watchdog's own time.
 */
#pragma once

#include "daemon/slots/station.h"

struct notifier;

/* Says that the daemon is ready. NULL without a service manager; the rest all take NULL. */
struct notifier *notifier_start(struct station *station, size_t slot_count, const char *url);
/* For each turn of the main loop. */
void notifier_turn(struct notifier *notifier);
void notifier_reloading(struct notifier *notifier);
void notifier_reloaded(struct notifier *notifier);
/* Frees it. From here on the manager's time-out for stopping applies, not its watchdog. */
void notifier_stop(struct notifier *notifier);
