/*
 * Fails the bus transactions of a whole run, one case a run: once, or from then on. This file
 * chooses the cases, and bus_faults/survey.c judges each.
 *
 * By default it takes each kind of transaction at a seeded place, and a seeded sample of the ways
 * to fail. `--all` takes every transaction; `--part K N` the Kth of N shares of that, for
 * several cores; `--seed N` draws another sample.
 */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/sequences/bus_faults/survey.h"
#include "tests/unit/support/check.h"

static bool takes_all;
static size_t part = 1;
static size_t part_count = 1;
static uint64_t seed = 1;

/* Wires that differ only in a number, such as the supplies or the slew lines, are of one kind. */
static bool is_same_kind(const struct transaction *a, const struct transaction *b)
{
    size_t length = strlen(a->wire);

    while (a->bus != BUS_I2C && length > 0 && isdigit((unsigned char)a->wire[length - 1]))
        length--;
    return a->bus == b->bus && strcmp(a->action, b->action) == 0 &&
           strncmp(a->wire, b->wire, length) == 0;
}

static struct bus_fault draw_fault(const struct survey *survey, size_t at, enum fault_reach reach,
                                   struct random *random)
{
    return (struct bus_fault){at, reach, survey->transactions[at].acts && random_next(random) % 2};
}

static enum fault_reach draw_lasting_reach(struct random *random)
{
    return random_next(random) % 2 ? FAULT_WIRE_FROM_THEN_ON : FAULT_BUS_FROM_THEN_ON;
}

static void try_each_kind(struct survey *survey, struct random *random)
{
    bool *taken = memory_new(survey->count, sizeof *taken);

    for (size_t first = 0; first < survey->count; first++) {
        size_t chosen = first;

        if (taken[first])
            continue;
        for (size_t i = first, seen = 0; i < survey->count; i++) {
            if (taken[i] || !is_same_kind(&survey->transactions[first], &survey->transactions[i]))
                continue;
            taken[i] = true;
            chosen = random_next(random) % ++seen == 0 ? i : chosen;
        }
        survey_try(survey, draw_fault(survey, chosen, FAULT_ONCE, random));
        if (transaction_makes_an_edge(&survey->transactions[chosen]))
            survey_try(survey, (struct bus_fault){chosen, FAULT_WIRE_FROM_THEN_ON, false});
        else if (random_next(random) % 6 == 0)
            survey_try(survey, draw_fault(survey, chosen, draw_lasting_reach(random), random));
    }
    free(taken);
}

static void try_each_bus_going_dead(struct survey *survey, struct random *random)
{
    for (enum bus bus = 0; bus < BUS_COUNT; bus++) {
        size_t chosen = SIZE_MAX;

        for (size_t i = 0, seen = 0; i < survey->count; i++) {
            if (survey->transactions[i].bus == bus && random_next(random) % ++seen == 0)
                chosen = i;
        }
        if (chosen != SIZE_MAX)
            survey_try(survey, (struct bus_fault){chosen, FAULT_BUS_FROM_THEN_ON, false});
    }
}

static void try_every_transaction(struct survey *survey, struct random *random)
{
    for (size_t at = part - 1; at < survey->count; at += part_count) {
        const struct transaction *target = &survey->transactions[at];
        bool is_poll =
            transaction_is_on(target, LINE_INTERLOCK) || transaction_is_on(target, LINE_OVERLOAD);

        survey_try(survey, (struct bus_fault){at, FAULT_ONCE, false});
        if (target->acts && !transaction_is_on(target, LINE_HEARTBEAT))
            survey_try(survey, (struct bus_fault){at, FAULT_ONCE, true});
        if (transaction_makes_an_edge(target))
            survey_try(survey, (struct bus_fault){at, FAULT_WIRE_FROM_THEN_ON, false});
        if (!is_poll || random_next(random) % 16 == 0)
            survey_try(survey, draw_fault(survey, at, draw_lasting_reach(random), random));
    }
}

/* The relay then opens in the middle of the power-down, where no monitor misses the rail. */
static void try_a_late_loss_of_heartbeat(struct survey *survey)
{
    for (size_t at = survey->count, beats = 0; at-- > 0 && beats < 24;) {
        if (transaction_is_on(&survey->transactions[at], LINE_HEARTBEAT) && ++beats % 4 == 0)
            survey_try(survey, (struct bus_fault){at, FAULT_WIRE_FROM_THEN_ON, false});
    }
}

static void try_panel(void **state)
{
    struct survey survey = survey_start(*state);
    struct random random = random_for(seed, survey.model);

    if (takes_all)
        try_every_transaction(&survey, &random);
    else
        try_each_kind(&survey, &random);
    try_each_bus_going_dead(&survey, &random);
    try_a_late_loss_of_heartbeat(&survey);
    survey_finish(&survey);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        {"vcom_panel", try_panel, NULL, NULL, OPEN_CELL},
        {"board_panel", try_panel, NULL, NULL, MODULE},
        {"string_panel", try_panel, NULL, NULL, MONITOR},
    };
    bool understood = true;

    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--all") == 0) {
            takes_all = true;
        } else if (strcmp(argv[i], "--part") == 0 && i + 2 < argc) {
            takes_all = true;
            part = strtoul(argv[++i], NULL, 10);
            part_count = strtoul(argv[++i], NULL, 10);
        } else if (strcmp(argv[i], "--seed") == 0 && i + 1 < argc) {
            seed = strtoull(argv[++i], NULL, 10);
        } else {
            size_t matches = 0;

            for (size_t t = 0; t < COUNT_OF(tests); t++)
                matches += fnmatch(argv[i], tests[t].name, 0) == 0;
            understood &= matches > 0;
            cmocka_set_test_filter(argv[i]);
        }
    }
    if (!understood || part < 1 || part > part_count) {
        fprintf(stderr, "usage: %s [--all | --part K N] [--seed N] [TEST]\n", argv[0]);
        return 2;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
