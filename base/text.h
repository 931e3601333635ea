/* Text from outside, made into clean UTF-8. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "base/error.h"

/* Reads a whole file of at most `limit` bytes. The caller frees the result, which ends in NUL. */
char *text_read_bytes(const char *path, size_t limit, size_t *size, struct error *error);

char *text_read_stream(FILE *file, const char *name, size_t limit, size_t *size,
                       struct error *error);

/*
 * Decodes UTF-8 (with or without a byte-order mark), UTF-16, or failing those Windows-1252, and
 * turns every kind of line end into "\n". `name` is for messages. The caller frees the result.
 */
char *text_decode(const char *name, const char *bytes, size_t size, struct error *error);

/*
 * Likewise, from `encoding` (as iconv names it) unless that is NULL or the file marks its own.
 * `*guessed` tells that Windows-1252 was taken for want of anything better.
 */
char *text_decode_as(const char *name, const char *bytes, size_t size, const char *encoding,
                     bool *guessed, struct error *error);

/* Whether text that was taken for Windows-1252 looks like Big5, GBK or damaged UTF-8 instead. */
bool text_is_misread(const char *text, size_t length);

/* Reads and decodes a file of settings. Only its # comments may look misread. */
char *text_read_file(const char *path, size_t limit, struct error *error);

/* Copies as much as fits, never half a character; bytes that are not UTF-8 become '?'. */
void text_copy(char *target, size_t size, const char *source);

/* True for valid UTF-8 without control characters. */
bool text_is_printable(const char *text);

/* Length in bytes of the space at `text` (ASCII, no-break, thin or full-width), or 0. */
size_t text_space_length(const char *text);

/* Removes such spaces from both ends, in place. Returns `text`. */
char *text_trim(char *text);

/* Splits `line` in place at commas, into trimmed fields. The count that it gives may pass `max`. */
size_t text_split(char *line, char **fields, size_t max);
/* True if all of `text` is one finite number. */
bool text_to_number(const char *text, double *value);
