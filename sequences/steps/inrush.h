#pragma once

#include "sequences/run.h"

/* If the inrush is the next step, lets the scope arm for it meanwhile. */
void inrush_look_ahead(struct run *run);
