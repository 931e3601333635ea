/* The bench supplies behind the load switches. */
#pragma once

#include "drivers/supply/supply.h"
#include "sequences/run.h"

/* Waits until the slot's shared supplies can have this recipe's settings for the whole run. */
bool supplies_claim(struct run *run);
/* After the heartbeat has stopped. Harmless if nothing was claimed. */
void supplies_release(struct run *run);

/*
 * With the switches open: sets and reads back level and protection, then switches the rails on.
 * The strings' supplies are only switched off; each power-up sees to their drive.
 */
bool supplies_start(struct run *run);
/* Likewise for one rail, at another level. */
bool supplies_set_level(struct run *run, enum pin rail, double level);
/* Waits until every rail's supply stands at its level. */
bool supplies_await(struct run *run);
/* Switches off every supply that the panel uses and no other run does, going on past a failure. */
bool supplies_stop(struct run *run);

/* A cut opens the switches but leaves the supplies alone, so none comes on after one, or a stop. */
bool supplies_switch(struct run *run, struct device *supply, bool on);
/* Reads a supply that should be on; if it is not, that is the station's fault. */
bool supplies_read(struct run *run, struct device *supply, struct supply_status *status);
