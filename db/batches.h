/* Which run tested each row of a batch. A batch is named by a hash of its units. */
#pragma once

#include "db/store.h"

bool store_mark_batch_row(struct store *store, const char *batch, size_t row, int64_t run,
                          struct error *error);
bool store_forget_batch(struct store *store, const char *batch, struct error *error);
/*
 * Appends {"row", "run", "verdict", "reason", "recipe_sha256"} for each row that has failed, or has
 * passed with no fail since.
 */
bool store_list_judged_rows(struct store *store, const char *batch, json_t *rows,
                            struct error *error);
