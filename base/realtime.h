/* What a thread needs to make its edges on time: a priority, and memory that stays in place. */
#pragma once

#include <stdbool.h>

struct realtime_need {
    bool (*take)(void); /* false where it is not permitted */
    const char *lack;   /* says so */
    const char *remedy;
};

/* The priority is the calling thread's. Memory is locked for the whole process, and stays so. */
enum { REALTIME_NEED_COUNT = 2 };
extern const struct realtime_need realtime_needs[REALTIME_NEED_COUNT];
