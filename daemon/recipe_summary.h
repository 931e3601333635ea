#pragma once

#include "sequences/recipe/recipe.h"

/* One entry of "panels" in station_port.h. The caller owns the result. */
json_t *recipe_summary(const struct recipe *recipe);
