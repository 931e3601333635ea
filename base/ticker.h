/*
 * Calls a function once a period on the calling thread's clock, even while that thread is blocked.
 *
 * In real time each ticker has a thread of its own, so one whose tick is stuck holds up no other.
 * On a virtual clock, which takes one ticker, the ticks come from whichever thread moves it.
 */
#pragma once

#include "base/clock.h"

struct ticker;

/* The first tick comes within one period. `tick` must not sleep. */
struct ticker *ticker_start(nanos period, void (*tick)(void *context), void *context);
/* No tick runs after this returns. Takes NULL. */
void ticker_stop(struct ticker *ticker);
