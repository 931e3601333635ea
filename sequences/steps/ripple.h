#pragma once

#include "sequences/run.h"

/*
 * For when the rails are up and the scope is free. If the ripple is its next task, it is set for
 * that now, and its AC coupling settles during the steps between. Trouble is kept for the ripple
 * step to note.
 */
void ripple_look_ahead(struct run *run);
