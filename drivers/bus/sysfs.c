#include "drivers/bus/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

struct path {
    char text[PATH_MAX];
};

static struct path join(const char *folder, const char *name)
{
    struct path path;

    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

bool sysfs_read(const char *folder, const char *name, struct sysfs_text *value, struct error *error)
{
    int fd = open(join(folder, name).text, O_RDONLY | O_CLOEXEC);
    ssize_t count = fd < 0 ? -1 : read(fd, value->text, sizeof value->text - 1);
    int code = errno;

    if (fd >= 0)
        close(fd);
    if (count < 0) {
        error_write_errno(error, code, "cannot read %s/%s", folder, name);
        errno = code;
        return false;
    }
    value->text[count] = '\0';
    value->text[strcspn(value->text, "\n")] = '\0';
    text_trim(value->text);
    return true;
}

bool sysfs_read_number(const char *folder, const char *name, double *value, struct error *error)
{
    struct sysfs_text line;

    if (!sysfs_read(folder, name, &line, error))
        return false;
    return text_to_number(line.text, value) ||
           error_set(error, "%s/%s holds '%s', not a number", folder, name, line.text);
}

bool sysfs_write(const char *folder, const char *name, const char *value, struct error *error)
{
    struct sysfs_text line;

    snprintf(line.text, sizeof line.text, "%s\n", value);

    size_t length = strlen(line.text);
    int fd = open(join(folder, name).text, O_WRONLY | O_TRUNC | O_CLOEXEC);
    ssize_t count = fd < 0 ? -1 : write(fd, line.text, length);
    int code = count < 0 ? errno : EIO;

    if (fd >= 0)
        close(fd);
    if (count == (ssize_t)length)
        return true;
    error_write_errno(error, code, "cannot write '%s' to %s/%s", value, folder, name);
    errno = code;
    return false;
}

bool sysfs_write_integer(const char *folder, const char *name, long long value, struct error *error)
{
    char text[24];

    snprintf(text, sizeof text, "%lld", value);
    return sysfs_write(folder, name, text, error);
}

bool sysfs_exists(const char *folder, const char *name)
{
    return access(join(folder, name).text, F_OK) == 0;
}

struct sysfs_text sysfs_link_name(const char *folder, const char *name)
{
    struct sysfs_text result = {""};
    char target[PATH_MAX];
    ssize_t length = readlink(join(folder, name).text, target, sizeof target - 1);

    if (length > 0) {
        target[length] = '\0';
        text_copy(result.text, sizeof result.text, basename(target));
    }
    return result;
}

bool sysfs_is_named(const char *folder, const char *name)
{
    struct sysfs_text found;
    struct error ignored;

    return sysfs_read(folder, "name", &found, &ignored) && strcmp(found.text, name) == 0;
}

char *sysfs_find(const char *pattern, bool (*goes_by)(const char *folder, const char *name),
                 const char *name, const char *noun, struct error *error)
{
    glob_t folders = {0};
    const char *match = NULL;
    const char *rival = NULL;
    char *result = NULL;

    glob(pattern, 0, NULL, &folders);
    for (size_t i = 0; i < folders.gl_pathc; i++)
        if (goes_by(folders.gl_pathv[i], name))
            *(match ? &rival : &match) = folders.gl_pathv[i];
    if (!match)
        error_write(error, "no %s is named '%s' among the %zu at %s", noun, name, folders.gl_pathc,
                    pattern);
    else if (rival)
        error_write(error, "more than one %s is named '%s': %s and %s", noun, name, match, rival);
    else
        result = memory_text(match);
    globfree(&folders);
    return result;
}

char *sysfs_find_node(const char *pattern, const char *name, const char *noun, struct error *error)
{
    if (*name == '/')
        return memory_text(name);

    char *folder = sysfs_find(pattern, sysfs_is_named, name, noun, error);
    char *node = folder ? memory_format("/dev/%s", basename(folder)) : NULL;

    free(folder);
    return node;
}
