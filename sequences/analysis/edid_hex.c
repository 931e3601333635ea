/*
 * A dump does not say how it is laid out, so each layout is tried from each line. The EDID's header
 * picks the one that is right, and that layout then holds for the rest of the dump.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/text.h"
#include "sequences/analysis/edid_layout.h"

enum words {
    IN_ORDER,
    SWAPPED, /* little-endian, as plain hexdump and od -x print them */
    OCTAL,   /* and as plain od does */
};

struct layout {
    int radix; /* of the offset that begins each row; 0 if there is none */
    enum words words;
};

static const struct layout LAYOUTS[] = {{0, IN_ORDER},  {16, IN_ORDER}, {8, IN_ORDER},
                                        {10, IN_ORDER}, {0, SWAPPED},   {16, SWAPPED},
                                        {8, SWAPPED},   {10, SWAPPED},  {8, OCTAL}};

struct dump {
    struct layout layout;
    struct buffer bytes;
    unsigned long origin; /* the first row's offset */
    size_t width;         /* bytes in the last row */
    bool repeating;       /* a "*" stands for more of the last row */
    bool stopped;
    int line;         /* the last one that was taken */
    struct error why; /* it stopped, if the reason is in that line */
};

/* Moves `*at` past the next run of letters and digits. Returns its length; 0 at a line's end. */
static size_t next_word(const char **at, const char **word)
{
    while (**at && **at != '\n' && (text_space_length(*at) || strchr(",;:|{}[]()<>\"'\\=$-", **at)))
        *at += text_space_length(*at) ? text_space_length(*at) : 1;
    *word = *at;
    if (**at && **at != '\n' && !isalnum((unsigned char)**at))
        ++*at;
    else
        while (isalnum((unsigned char)**at))
            ++*at;
    return (size_t)(*at - *word);
}

static bool add_octal_word(struct buffer *row, const char *word, size_t length)
{
    const unsigned long value = strtoul(word, NULL, 8);
    if (length != 6 || strspn(word, "01234567") != length || value > UINT16_MAX)
        return false;
    buffer_add(row, (uint8_t[]){(uint8_t)(value & 0xFF), (uint8_t)(value >> 8)}, 2);
    return true;
}

/* False, adding nothing, if the word is not hexadecimal bytes. */
static bool add_word(struct buffer *row, const char *word, size_t length, enum words words)
{
    const size_t prefix = word[0] == 'x' ? 1 : word[0] == '0' && (word[1] | 0x20) == 'x' ? 2 : 0;
    const size_t digits = strspn(word + prefix, "0123456789abcdefABCDEF");
    const bool suffix = (word[length - 1] | 0x20) == 'h';

    if (digits == 0 || prefix + digits + suffix != length ||
        (digits % 2 && !(prefix && digits == 1)))
        return false;
    for (size_t i = 0; i < digits; i += 2) {
        const char *first = word + prefix + (words == SWAPPED && digits > 1 ? digits - 2 - i : i);
        const char pair[3] = {first[0], (char)(digits > 1 ? first[1] : '\0'), '\0'};
        const uint8_t byte = (uint8_t)strtoul(pair, NULL, 16);
        buffer_add(row, &byte, 1);
    }
    return true;
}

/* Whether the rest of the line shows the row's bytes as characters, as xxd and its like do. */
static bool is_character_column(const char *at, const struct buffer *row)
{
    const char *end = at + strcspn(at, "\n");
    size_t count = row->size;

    if (count < HEADER_SIZE || strncmp(at, "  ", 2) != 0)
        return false;
    while (end > at && end[-1] == ' ')
        end--;
    while (count > 0 && row->data[count - 1] == ' ')
        count--;
    if ((size_t)(end - at) < count + 2)
        return false;
    for (size_t i = 1; i <= count; i++) {
        const unsigned char byte = (unsigned char)row->data[count - i];
        if (isalnum(byte) ? *(end - i) != (char)byte : isalnum((unsigned char)*(end - i)))
            return false;
    }
    return at + strspn(at, " ") >= end - count;
}

/* Takes bytes up to the first word that is none. Returns that word, or NULL at the line's end. */
static const char *read_row(const char *at, enum words words, struct buffer *row)
{
    const char *word;
    size_t length;

    while (!is_character_column(at, row) && strncmp(at, "  |", row->size ? 3 : 4) != 0 &&
           strncmp(at, "  >", 3) != 0 && (length = next_word(&at, &word)) > 0) {
        if (!(words == OCTAL ? add_octal_word(row, word, length)
                             : add_word(row, word, length, words)))
            return word;
    }
    return NULL;
}

/* Checks the row's offset against the bytes so far, after filling in what a "*" left out. */
static bool follow_offset(struct dump *dump, const char **at)
{
    const char *word;
    const size_t length = next_word(at, &word);
    char *end;
    const unsigned long offset = strtoul(word, &end, dump->layout.radix);

    if (length == 0 || end == word || (end != *at && (end + 1 != *at || (*end | 0x20) != 'h')))
        return false;
    if (dump->bytes.size == 0)
        dump->origin = offset;
    const unsigned long position = offset - dump->origin;
    while (dump->repeating && position <= EDID_MAX_BYTES && dump->bytes.size < position) {
        const char byte = dump->bytes.data[dump->bytes.size - dump->width];
        buffer_add(&dump->bytes, &byte, 1);
    }
    dump->repeating = false;
    return position == dump->bytes.size ||
           error_set(&dump->why, "the offset %.*s does not follow from the %zu bytes before it",
                     (int)(length < 16 ? length : 16), word, dump->bytes.size);
}

static void take_line(struct dump *dump, const char *at)
{
    const char *rest = at;
    const char *word;
    struct buffer row = {0};

    if (next_word(&rest, &word) == 0)
        return;
    if (*word == '*' && dump->layout.radix && dump->width) {
        dump->repeating = true;
        return;
    }
    dump->stopped = dump->layout.radix && !follow_offset(dump, &at);
    if (dump->stopped)
        return;

    const char *other = read_row(at, dump->layout.words, &row);
    const bool between_blocks = dump->bytes.size > 0 && dump->bytes.size % EDID_BLOCK == 0;
    /* Prose after the dump may begin with a word such as "AD" or "1920". */
    const bool prose = other && (row.size == 0 || (between_blocks && row.size < HEADER_SIZE));
    if (other && isalnum((unsigned char)*other) && (prose || row.size < dump->width)) {
        rest = other;
        const size_t length = next_word(&rest, &word);
        error_write(&dump->why, "'%.*s' is not a hexadecimal byte",
                    (int)(length < 20 ? length : 20), other);
        dump->stopped = true;
    }
    if (!prose && row.size > 0) {
        buffer_add(&dump->bytes, row.data, row.size);
        dump->width = row.size;
    }
    free(row.data);
}

static const char *next_line(const char *at)
{
    at += strcspn(at, "\n");
    return *at ? at + 1 : at;
}

/* Leaves the dump empty if it does not begin with the header. */
static void read_dump(struct dump *dump, const char *at, int line)
{
    for (; *at && !dump->stopped && dump->bytes.size <= EDID_MAX_BYTES;
         at = next_line(at), line++) {
        const size_t before = dump->bytes.size;
        take_line(dump, at);
        if (dump->stopped || dump->bytes.size > before)
            dump->line = line;
        if (before < HEADER_SIZE &&
            (dump->bytes.size == 0 ||
             (dump->bytes.size >= HEADER_SIZE &&
              !edid_has_header((const uint8_t *)dump->bytes.data, dump->bytes.size))))
            break;
    }
    if (!edid_has_header((const uint8_t *)dump->bytes.data, dump->bytes.size))
        dump->bytes.size = 0;
}

/* The longest reading that begins at `at`. */
static void try_layouts(const char *at, int line, struct dump *best)
{
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++) {
        struct dump dump = {.layout = LAYOUTS[i]};
        read_dump(&dump, at, line);
        const bool better = dump.bytes.size > best->bytes.size;
        free(better ? best->bytes.data : dump.bytes.data);
        if (better)
            *best = dump;
    }
}

/* Blanks out the comments of a C array. The caller frees the result. */
static char *without_comments(const char *text)
{
    char *copy = memory_text(text);

    /* Only there: the column of characters in a dump can hold anything. */
    for (char *at = strcasestr(copy, "0xff,") ? copy : NULL; at && (at = strstr(at, "/*"));) {
        const char *end = strstr(at + 2, "*/");
        if (!end)
            break;
        for (; at < end + 2; at++)
            *at = *at == '\n' ? '\n' : ' ';
    }
    return copy;
}

uint8_t *edid_from_hex(const char *text, size_t *size, int *line, struct error *error)
{
    char *clean = without_comments(text);
    struct dump dump = {.line = 1};
    int number = 1;

    for (const char *at = clean; *at && dump.bytes.size == 0; at = next_line(at), number++) {
        /* The bytes may follow a label or a declaration. */
        const char *label_end = at + strcspn(at, "{=:\n");
        try_layouts(at, number, &dump);
        if (dump.bytes.size == 0 && *label_end)
            try_layouts(label_end, number, &dump);
    }
    free(clean);

    *line = dump.line;
    *size = dump.bytes.size;
    if (*size == 0)
        error_write(error, "found no EDID: its bytes begin with 00 FF FF FF FF FF FF 00");
    else if (*size > EDID_MAX_BYTES)
        error_write(error, "more than the %d bytes that an EDID can have", EDID_MAX_BYTES);
    else if (*size % EDID_BLOCK == 0)
        return (uint8_t *)buffer_take(&dump.bytes);
    else if (dump.why.message[0])
        *error = dump.why;
    else
        error_write(error, "the dump ends after %zu bytes, and an EDID is whole blocks of %d",
                    *size, EDID_BLOCK);
    free(dump.bytes.data);
    return NULL;
}
