#include "daemon/saved/lines.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

enum { MAX_LINE = 65536, MARK = 0xFEFF, END_OF_DOS_FILE = 0x1A };

enum encoding { BYTES, UTF16_LITTLE, UTF16_BIG };

struct lines {
    const char *path;
    FILE *file;
    enum encoding encoding;
    int ahead[2]; /* the bytes that showed the encoding */
    size_t ahead_used;
    bool after_return;
    long number;
    unsigned short units[MAX_LINE];
    char bytes[2 * MAX_LINE + 2];
    char *decoded;
};

struct lines *lines_open(const char *path, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        error_write_errno(error, errno, "%s", path);
        return NULL;
    }

    struct lines *lines = memory_new(1, sizeof *lines);
    const int first = lines->ahead[0] = getc(file);
    const int second = lines->ahead[1] = getc(file);
    lines->path = path;
    lines->file = file;
    if ((first == 0xFF && second == 0xFE) || (first > 0 && second == 0))
        lines->encoding = UTF16_LITTLE;
    else if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0))
        lines->encoding = UTF16_BIG;
    return lines;
}

void lines_close(struct lines *lines)
{
    fclose(lines->file);
    free(lines->decoded);
    free(lines);
}

long lines_number(const struct lines *lines)
{
    return lines->number;
}

static int next_byte(struct lines *lines)
{
    return lines->ahead_used < 2 ? lines->ahead[lines->ahead_used++] : getc_unlocked(lines->file);
}

static int next_unit(struct lines *lines)
{
    const int first = next_byte(lines);
    if (lines->encoding == BYTES || first == EOF)
        return first;
    const int second = next_byte(lines);
    if (second == EOF)
        return EOF;
    return lines->encoding == UTF16_LITTLE ? first | second << 8 : first << 8 | second;
}

/* Only titles and units go beyond ASCII, so an unknown code page need not stop the file. */
static const char *decode(struct lines *lines, size_t count, bool ascii)
{
    if (!ascii) {
        struct error ignored;
        size_t size = 0;
        if (lines->encoding != BYTES) {
            lines->bytes[size++] = (char)(MARK & 0xFF);
            lines->bytes[size++] = (char)(MARK >> 8);
        }
        for (size_t i = 0; i < count; i++) {
            lines->bytes[size++] = (char)(lines->units[i] & 0xFF);
            if (lines->encoding != BYTES)
                lines->bytes[size++] = (char)(lines->units[i] >> 8);
        }
        free(lines->decoded);
        lines->decoded = text_decode(lines->path, lines->bytes, size, &ignored);
        if (lines->decoded)
            return lines->decoded;
    }
    for (size_t i = 0; i < count; i++)
        lines->bytes[i] = (char)(lines->units[i] < 0x80 ? lines->units[i] : '?');
    lines->bytes[count] = '\0';
    return lines->bytes;
}

bool lines_next(struct lines *lines, const char **text, struct error *error)
{
    size_t count = 0;
    size_t padding = 0;
    bool ascii = true;
    int unit = next_unit(lines);

    if (unit == '\n' && lines->after_return)
        unit = next_unit(lines);
    lines->number += unit != EOF;
    for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(lines)) {
        const bool pads = unit == 0 || unit == END_OF_DOS_FILE;
        if ((padding && !pads) || count + padding == MAX_LINE)
            return error_set(error, "%s:%ld: %s; save the capture as CSV", lines->path,
                             lines->number, padding ? "not a text file" : "the line is too long");
        if (pads)
            padding++;
        else
            lines->units[count++] = (unsigned short)unit;
        ascii = ascii && unit < 0x80;
    }
    if (ferror_unlocked(lines->file))
        return error_errno(error, errno, "%s", lines->path);
    lines->after_return = unit == '\r';
    *text = unit == EOF && count == 0 ? NULL : decode(lines, count, ascii);
    return true;
}
