/* A growing run of bytes, always followed by a NUL. Starts as {0}. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct buffer {
    char *data; /* NULL until something is added; the owner frees it */
    size_t size;
    size_t capacity;
};

void buffer_add(struct buffer *buffer, const void *bytes, size_t count);
void buffer_add_text(struct buffer *buffer, const char *text);
/* To a list such as "a, b, c", which is all that the buffer holds. */
void buffer_add_item(struct buffer *buffer, const char *item);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Hands the contents (never NULL) to the caller and empties the buffer. */
char *buffer_take(struct buffer *buffer);
