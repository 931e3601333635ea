/* The kernel's one-value files. On failure errno is left as the failed call set it. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct sysfs_text {
    char text[256];
};

/* The first line of FOLDER/NAME, trimmed. */
bool sysfs_read(const char *folder, const char *name, struct sysfs_text *value,
                struct error *error);
bool sysfs_read_number(const char *folder, const char *name, double *value, struct error *error);
bool sysfs_write(const char *folder, const char *name, const char *value, struct error *error);
bool sysfs_write_integer(const char *folder, const char *name, long long value,
                         struct error *error);
bool sysfs_exists(const char *folder, const char *name);
/* The last part of the path that a link points to; empty if it is no link. */
struct sysfs_text sysfs_link_name(const char *folder, const char *name);

/*
 * The one folder matching the glob `pattern` that `goes_by` the wanted name: numbers change between
 * boots, names do not. None or several is a failure. `noun` is for messages. The caller frees it.
 */
char *sysfs_find(const char *pattern, bool (*goes_by)(const char *folder, const char *name),
                 const char *name, const char *noun, struct error *error);
/* For `goes_by`: the folder's `name` file says so. */
bool sysfs_is_named(const char *folder, const char *name);

/* The node in /dev of the folder with that name, or `name` if it is a path. The caller frees it. */
char *sysfs_find_node(const char *pattern, const char *name, const char *noun, struct error *error);
