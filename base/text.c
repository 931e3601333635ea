/* Work on text that is in memory. */
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* Length of the UTF-8 character at `text`, or 0 if it is malformed. `text` ends in NUL. */
static size_t character_length(const char *text)
{
    static const unsigned long least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;

    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;

    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    unsigned long code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

void text_copy(char *target, size_t size, const char *source)
{
    size_t used = 0;

    while (*source) {
        size_t length = character_length(source);
        size_t taken = length ? length : 1;

        if (used + taken >= size)
            break;
        memmove(target + used, length ? source : "?", taken);
        used += taken;
        source += taken;
    }
    target[used] = '\0';
}

bool text_is_printable(const char *text)
{
    while (*text) {
        const unsigned char *bytes = (const unsigned char *)text;
        size_t length = character_length(text);

        if (length == 0 || bytes[0] < 0x20 || bytes[0] == 0x7F ||
            (bytes[0] == 0xC2 && bytes[1] < 0xA0))
            return false;
        text += length;
    }
    return true;
}

size_t text_space_length(const char *text)
{
    static const char *const spaces[] = {" ",      "\t",     "\n",     "\r",
                                         "\u00A0", "\u2009", "\u202F", "\u3000"};

    if (*text > ' ' && *text <= '~')
        return 0;
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        size_t length = strlen(spaces[i]);
        if (strncmp(text, spaces[i], length) == 0)
            return length;
    }
    return 0;
}

char *text_trim(char *text)
{
    const char *start = text;
    while (text_space_length(start))
        start += text_space_length(start);

    const char *end = start;
    for (const char *at = start; *at;) {
        size_t space = text_space_length(at);
        at += space ? space : 1;
        if (!space)
            end = at;
    }
    memmove(text, start, (size_t)(end - start));
    text[end - start] = '\0';
    return text;
}

size_t text_split(char *line, char **fields, size_t max)
{
    size_t count = 0;

    for (char *field; (field = strsep(&line, ",")); count++) {
        if (count < max)
            fields[count] = text_trim(field);
    }
    return count;
}

bool text_to_number(const char *text, double *value)
{
    char *end;

    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}
