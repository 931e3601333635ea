#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

static void reserve(struct buffer *buffer, size_t more)
{
    size_t needed = buffer->size + more + 1;

    if (needed > buffer->capacity) {
        buffer->capacity = needed < 128 ? 256 : 2 * needed;
        buffer->data = memory_resize(buffer->data, buffer->capacity, 1);
    }
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t count)
{
    reserve(buffer, count);
    if (count > 0)
        memcpy(buffer->data + buffer->size, bytes, count);
    buffer->size += count;
    buffer->data[buffer->size] = '\0';
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_add_item(struct buffer *buffer, const char *item)
{
    buffer_printf(buffer, "%s%s", buffer->size ? ", " : "", item);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        return;

    reserve(buffer, (size_t)length);
    va_start(arguments, format);
    vsnprintf(buffer->data + buffer->size, (size_t)length + 1, format, arguments);
    va_end(arguments);
    buffer->size += (size_t)length;
}

char *buffer_take(struct buffer *buffer)
{
    buffer_add(buffer, "", 0);

    char *data = buffer->data;
    *buffer = (struct buffer){0};
    return data;
}
