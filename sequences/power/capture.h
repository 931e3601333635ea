/* The scope's view of the rails: set up before an edge, fetched and judged after it. */
#pragma once

#include "drivers/scope/scope.h"
#include "sequences/analysis/edge.h"
#include "sequences/run.h"

/* Starts as {0}. Release it on every path. */
struct capture {
    struct scope_setup setup;
    struct {
        enum pin rail;
        bool is_current;
    } signals[SCOPE_MAX_CHANNELS];
    struct waveform waveforms[SCOPE_MAX_CHANNELS]; /* in volts and amperes */
    enum { CAPTURE_IN_SCOPE, CAPTURE_COLLECTED, CAPTURE_LOST } state;
    struct error loss;
};

/* The first signal that is added triggers, half way through its edge. */
void capture_add_voltage(struct capture *capture, const struct run *run, enum pin rail);
void capture_add_current(struct capture *capture, const struct run *run, enum pin rail);

/*
 * Sets the scope for its next capture, so that it settles or arms while other work is done. It
 * judges nothing: trouble is kept for capture_arm to note.
 */
void capture_preset(struct run *run, const struct capture *capture);
/* Returns once the scope is seen to be armed. */
bool capture_arm(struct run *run, struct capture *capture);
/* Frees the scope early. It judges nothing: trouble is kept for capture_fetch to note. */
bool capture_collect(struct run *run, struct capture *capture);
/* Collects, unless that is done. A missing trigger and a clipped signal are errors. */
bool capture_fetch(struct run *run, struct capture *capture);
void capture_release(struct capture *capture);

/* NULL if the capture does not hold that signal. */
const struct waveform *capture_waveform(const struct capture *capture, enum pin rail,
                                        bool is_current);
/* It is an error if the rail's voltage holds no whole edge. */
bool capture_find_edge(struct run *run, const struct capture *capture, enum pin rail,
                       enum phase phase, struct edge *edge);
/* Stores the stretch `from`..`to` of a waveform with the step, condensed. */
void capture_keep(struct run *run, const char *name, const char *unit,
                  const struct waveform *waveform, double from, double to);

/* Whether any current flowed while the rail rose. */
bool capture_shows_charging(const struct run *run, const struct capture *capture, enum pin rail,
                            const struct edge *rise);
/* Judges the rise against the inrush condition and the current up to `until`, and keeps both. */
bool capture_judge_inrush(struct run *run, const struct capture *capture, enum pin rail,
                          const struct edge *rise, double until);
