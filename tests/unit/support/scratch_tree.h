/* A temporary folder for a store, or to stand in for sysfs. There is one at a time. */
#pragma once

const char *scratch_tree_create(void);
void scratch_tree_remove(void);
/* Makes the folders on the way too. */
void scratch_tree_put(const char *path, const char *text);
void scratch_tree_assert(const char *path, const char *expected);
