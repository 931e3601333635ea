/* Shared by the files that make up the sequencer. */
#pragma once

#include "sequences/power/sequencer.h"

/* One phase under way. */
struct sequence {
    struct run *run;
    struct power_state *power;
    struct moment *moments;
    enum phase phase;
    nanos rest_end; /* when the intervals that reach in from the other phase will have passed */
    bool pending[EVENT_COUNT];
    nanos next_look[EVENT_COUNT]; /* for an event that is waited for, not made */
    bool ok;
};

/* The event has happened, between those two times. */
void sequence_note(struct sequence *sequence, enum event event, nanos earliest, nanos latest);
/* After trouble on the way up, only ramps that have begun are still waited for. */
void sequence_give_up(struct sequence *sequence);

/* sequencer_edges.c */
void sequence_make_edge(struct sequence *sequence, enum event event);

/* sequencer_looks.c: each notes its event, sets the time of the next look, or gives up. */
void sequence_look_at_rail(struct sequence *sequence, enum event event);
void sequence_look_at_hpd(struct sequence *sequence);
