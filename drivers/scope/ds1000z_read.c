#include "drivers/scope/ds1000z_read.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

enum { BYTE_FORMAT = 0, RAW_TYPE = 2, MOST_POINTS = 24000000, MOST_POINTS_A_READ = 250000 };

enum preamble_field {
    FORMAT,
    TYPE,
    POINTS,
    AVERAGES,
    X_INCREMENT,
    X_ORIGIN,
    X_REFERENCE,
    Y_INCREMENT,
    Y_ORIGIN,
    Y_REFERENCE,
    FIELD_COUNT,
};

static bool read_preamble(struct scpi *scpi, double *preamble, struct error *error)
{
    struct scpi_answer answer;
    char *fields[FIELD_COUNT];

    if (!scpi_query(scpi, &answer, error, ":WAV:PRE?"))
        return false;

    struct scpi_answer copy = answer;
    bool ok = text_split(copy.text, fields, FIELD_COUNT) == FIELD_COUNT;
    for (int i = 0; ok && i < FIELD_COUNT; i++)
        ok = text_to_number(fields[i], &preamble[i]);
    if (ok && preamble[FORMAT] == BYTE_FORMAT && preamble[TYPE] == RAW_TYPE &&
        preamble[POINTS] >= 2 && preamble[POINTS] <= MOST_POINTS && preamble[X_INCREMENT] > 0 &&
        preamble[Y_INCREMENT] > 0 && preamble[Y_REFERENCE] >= 0 &&
        preamble[Y_REFERENCE] <= UINT8_MAX &&
        (fabs(preamble[Y_ORIGIN]) + UINT8_MAX) * preamble[Y_INCREMENT] <= FLT_MAX)
        return true;
    return error_set(error, "the preamble '%s' does not describe a capture in memory", answer.text);
}

/* `first` counts from 0; the instrument counts from 1. A block may be shorter than was asked. */
static bool read_codes(struct scpi *scpi, size_t first, size_t count, uint8_t *codes,
                       struct error *error)
{
    for (size_t done = 0; done < count;) {
        size_t asked = count - done < MOST_POINTS_A_READ ? count - done : MOST_POINTS_A_READ;
        size_t got;

        if (!scpi_set(scpi, error, ":WAV:STAR %zu", first + done + 1) ||
            !scpi_set(scpi, error, ":WAV:STOP %zu", first + done + asked) ||
            !scpi_query_block(scpi, ":WAV:DATA?", codes + done, asked, &got, error))
            return false;
        if (got == 0)
            return error_set(error, "it gave only %zu of %zu samples", done, count);
        done += got;
    }
    return true;
}

static void convert(const double *preamble, const uint8_t *codes, struct waveform *waveform)
{
    double zero = preamble[Y_ORIGIN] + preamble[Y_REFERENCE];

    waveform->samples = memory_new(waveform->count, sizeof *waveform->samples);
    for (size_t i = 0; i < waveform->count; i++) {
        waveform->samples[i] = (float)((codes[i] - zero) * preamble[Y_INCREMENT]);
        waveform->clipped |= codes[i] == 0 || codes[i] == UINT8_MAX;
    }
}

bool ds1000z_read(struct scpi *scpi, int channel, double before, double after,
                  struct waveform *waveform, struct error *error)
{
    double preamble[FIELD_COUNT];

    if (!scpi_set(scpi, error, ":WAV:SOUR CHAN%d", channel) ||
        !read_preamble(scpi, preamble, error))
        return false;

    double interval = preamble[X_INCREMENT];
    double start = preamble[X_ORIGIN] - preamble[X_REFERENCE] * interval;
    double first = floor((-before - start) / interval);
    double last = ceil((after - start) / interval);
    if (!(first >= 0 && last <= preamble[POINTS] - 1))
        return error_set(error, "the capture runs from %s to %s, but %s to %s is needed",
                         QUANTITY(start, "s"),
                         QUANTITY(start + (preamble[POINTS] - 1) * interval, "s"),
                         QUANTITY(-before, "s"), QUANTITY(after, "s"));

    *waveform = (struct waveform){.start = start + first * interval,
                                  .interval = interval,
                                  .count = (size_t)(last - first) + 1,
                                  .resolution = preamble[Y_INCREMENT]};
    uint8_t *codes = memory_new(waveform->count, 1);
    bool ok = read_codes(scpi, (size_t)first, waveform->count, codes, error);
    if (ok)
        convert(preamble, codes, waveform);
    free(codes);
    return ok;
}
