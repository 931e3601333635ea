/* Reading files, and finding out how their text is encoded. */
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/text.h"

char *text_read_stream(FILE *file, const char *name, size_t limit, size_t *size,
                       struct error *error)
{
    struct buffer contents = {0};
    char chunk[16384];
    size_t count;

    while (contents.size <= limit && (count = fread(chunk, 1, sizeof chunk, file)) > 0)
        buffer_add(&contents, chunk, count);
    *size = contents.size;
    if (ferror(file))
        error_errno(error, errno, "%s", name);
    else if (contents.size > limit)
        error_set(error, "%s: larger than the limit of %zu KiB", name, limit / 1024);
    else
        return buffer_take(&contents);
    free(contents.data);
    return NULL;
}

char *text_read_bytes(const char *path, size_t limit, size_t *size, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        error_errno(error, errno, "%s", path);
        return NULL;
    }

    char *bytes = text_read_stream(file, path, limit, size, error);
    fclose(file);
    return bytes;
}

/* On failure `out` holds what was converted before the bad byte. */
static bool convert(const char *encoding, const char *bytes, size_t size, struct buffer *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return false;

    char *input = (char *)bytes;
    bool ok = true;
    out->size = 0;
    while (ok && size > 0) {
        char chunk[4096];
        char *output = chunk;
        size_t room = sizeof chunk;

        ok = iconv(converter, &input, &size, &output, &room) != (size_t)-1 || errno == E2BIG;
        buffer_add(out, chunk, sizeof chunk - room);
    }
    iconv_close(converter);
    return ok;
}

/* The encoding that the first bytes give away, or NULL. */
static const char *marked_encoding(const char *bytes, size_t size)
{
    if (size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0)
        return "UTF-8";
    if (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1])))
        return "UTF-16LE";
    if (size >= 2 && (memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1])))
        return "UTF-16BE";
    return NULL;
}

static void unify_line_ends(char *text)
{
    const char *from = text;

    while (strncmp(from, "\xEF\xBB\xBF", 3) == 0)
        from += 3;
    for (; *from; from++) {
        if (*from != '\r')
            *text++ = *from;
        else if (from[1] != '\n')
            *text++ = '\n';
    }
    *text = '\0';
}

static bool is_known(const char *encoding)
{
    struct buffer nothing = {0};

    return convert(encoding, "", 0, &nothing);
}

char *text_decode(const char *name, const char *bytes, size_t size, struct error *error)
{
    bool guessed;

    return text_decode_as(name, bytes, size, NULL, &guessed, error);
}

char *text_decode_as(const char *name, const char *bytes, size_t size, const char *encoding,
                     bool *guessed, struct error *error)
{
    const char *marked = marked_encoding(bytes, size) ? marked_encoding(bytes, size) : encoding;
    struct buffer decoded = {0};

    /* A name with a slash would ask iconv to drop what it cannot convert. */
    if (encoding && (!*encoding || strchr(encoding, '/') || !is_known(encoding))) {
        error_set(error, "unknown encoding '%s'; `iconv -l` lists them", encoding);
        return NULL;
    }
    if (size >= 4 &&
        (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0)) {
        error_set(error, "%s:1: a workbook or archive, not text; save it as text (CSV for a table)",
                  name);
        return NULL;
    }

    bool converted = convert(marked ? marked : "UTF-8", bytes, size, &decoded);
    *guessed = !converted && !marked;
    if (*guessed)
        converted = convert("WINDOWS-1252", bytes, size, &decoded);

    size_t length = decoded.size;
    char *text = buffer_take(&decoded);
    bool has_nul = strlen(text) != length;

    unify_line_ends(text);
    if (converted && !has_nul)
        return text;

    int line = 1;
    for (const char *at = text; *at; at++)
        line += *at == '\n';
    error_set(error, "%s:%d: not %s text; save the file as UTF-8", name, line,
              has_nul  ? "plain"
              : marked ? marked
                       : "UTF-8, UTF-16 or Windows-1252");
    free(text);
    return NULL;
}

bool text_is_misread(const char *text, size_t length)
{
    const unsigned char *at = (const unsigned char *)text;
    size_t foreign = 0;
    size_t in_a_row = 0;
    size_t all = 0;

    for (size_t i = 0; i < length; i++) {
        /* The two bytes of an accented letter in UTF-8, each taken for a character. */
        if (i + 2 < length && at[i] == 0xC3 && (at[i + 1] & 0xFE) == 0x82 && at[i + 2] == 0xC2)
            return true;
        if ((at[i] & 0xC0) == 0x80)
            continue;
        all++;
        foreign += at[i] >= 0x80;
        in_a_row = at[i] >= 0x80 ? in_a_row + 1 : 0;
        if (in_a_row >= 4)
            return true;
    }
    return foreign >= 2 && 2 * foreign >= all;
}

/* Returns its number, or 0. */
static int first_misread_line(const char *text)
{
    for (int line = 1; *text; line++) {
        size_t length = strcspn(text, "#\n");
        const char *colon = memrchr(text, ':', length);
        const char *value = colon ? colon + 1 : text;

        if (text_is_misread(text, length) ||
            text_is_misread(value, length - (size_t)(value - text)))
            return line;
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    return 0;
}

char *text_read_file(const char *path, size_t limit, struct error *error)
{
    size_t size;
    char *bytes = text_read_bytes(path, limit, &size, error);
    if (!bytes)
        return NULL;

    bool guessed;
    char *text = text_decode_as(path, bytes, size, NULL, &guessed, error);
    int line = text && guessed ? first_misread_line(text) : 0;

    free(bytes);
    if (line) {
        error_set(error, "%s:%d: neither UTF-8 nor Windows-1252; save the file as UTF-8", path,
                  line);
        free(text);
        return NULL;
    }
    return text;
}
