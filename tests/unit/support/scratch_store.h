/* A store in a scratch tree, and a run to put in it. */
#pragma once

#include "db/store.h"

/* No file is there until a test opens it for writing. */
extern const char *const scratch_store_path;

/* cmocka's set-up and tear-down. */
int scratch_store_start(void **state);
int scratch_store_stop(void **state);
#define scratch_store_test(test)                                                                   \
    cmocka_unit_test_setup_teardown(test, scratch_store_start, scratch_store_stop)

struct store *scratch_store_open(enum store_access access);
/* Through a connection of its own. The first column of the last row, or 0. */
int64_t scratch_store_query(const char *sql);

/* A passed run of two steps, started at 2023-11-14 22:13:20.25 UTC. The caller destroys it. */
struct run_record *sample_record(const char *serial);
