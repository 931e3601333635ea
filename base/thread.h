#pragma once

#include <pthread.h>
#include <stdbool.h>

#include "base/clock.h"

/*
 * Starts a joinable thread with every signal blocked, so that only the main thread handles them.
 * It inherits the caller's priority and runs on real time. Like allocation, it aborts on failure.
 */
pthread_t thread_start(const char *name, void *(*body)(void *), void *argument);

/* False if the thread is still running after that much real time. */
bool thread_join_within(pthread_t thread, nanos patience);
/*
 * Leaves a thread that cannot be interrupted to end by itself. The process must then end with
 * _exit, since the libraries' exit handlers would pull their state from under it.
 */
void thread_abandon(pthread_t thread);
bool thread_was_abandoned(void);

/* Moves the calling thread to real-time priority or back. False where that is not permitted. */
bool thread_set_realtime(bool realtime);
/* Lets a thread that has real-time priority interrupt the others that have. */
void thread_make_urgent(pthread_t thread);

/*
 * A mutex that goes to its waiters in order of priority and then of arrival, and whose holder runs
 * at the priority of the most urgent of them. A plain one where the kernel has no such thing.
 */
void fair_lock_init(pthread_mutex_t *mutex, bool recursive);
