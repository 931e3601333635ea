"""The least time that a recipe's plan can take on the virtual bench, worked out without the engine.

A step's readings follow those of the step before, since the first trouble decides the verdict. All
else starts as soon as what it depends on has ended: connecting, setting a supply, changing the
picture, arming the scope, settling its AC coupling. Each time in `Timeline` is the latest of those
that it depends on, plus a duration, so the last one is the longest path. Guard bands, polling and
the station's own computing count as nothing.
"""
from __future__ import annotations

import graphlib
import math
from collections import defaultdict
from typing import Any

Yaml = dict[str, Any]
MS = 1e-3

# What the virtual bench's instruments take.
FRAME = 17 * MS
EXCHANGE = (2 + 1.75) * MS  # a Modbus answer, and the gap between frames
SUPPLY_RISE = 0.98 * 200 * MS  # to within 2 % of its level
RAIL_FALL = 3 * MS
AVERAGE = 32 * 1.1 * MS  # an INA226's 16 conversions of shunt and of bus
CLIMATE = 15.5 * MS
ARMING = 15 * MS
AC_SETTLING = 2.0
ZEROING, COLOUR, FMA, JEITA = 100 * MS, 70 * MS, 150 * MS, 450 * MS
HPD_SHARE = 0.4  # of its limit, in a typical virtual panel

# Modbus exchanges. Each write is read back.
IDENTIFY = EXCHANGE
SWITCH = 2 * EXCHANGE
SET_RAIL = 4 * EXCHANGE  # two blocks of two registers
SET_STRING = 6 * EXCHANGE  # likewise, but written one by one
READ_RAIL = READ_STRING = EXCHANGE

# The waits that the methods in docs/recipes.md need beside the recipe's.
RELAY, STRINGS_RELAY = 100 * MS, 30 * MS
LIGHT_START, LIGHT_STOP = 500 * MS, 200 * MS
INRUSH_WINDOW = 20 * MS
RAMP_WINDOW = 80 * MS  # after the last ramp
LIT_WINDOW = 160 * MS  # of backlight inrush, after light.on
RESPONSE_WINDOW = 550 * MS
RIPPLE_FRAMES = 2.5
DIMMING_POINTS = 6

ORDER = [("vdd.on", "bl.on"), ("vdd.up", "video.on"), ("video.on", "light.on"),
         ("light.off", "video.off"), ("video.off", "vdd.off"), ("bl.off", "vdd.off")]
UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6, "MHz": 1e6}


def quantity(text: str) -> float:
    number, unit = text.split()
    return float(number) * UNITS[unit]


def screen(window: float) -> float:
    """The scope always records 12 divisions, whose length goes in steps of 1, 2, 5."""
    decade = 10.0 ** math.floor(math.log10(window / 12))
    return next(12 * step * decade for step in (1, 2, 5, 10) if 12 * step * decade >= window)


def is_up(event: str) -> bool:
    return event.endswith((".on", ".up"))


def schedule(recipe: Yaml, up: bool) -> dict[str, float]:
    """The earliest time of each event of a power-up or a power-down."""
    waits = [(first, second, 0.0) for first, second in ORDER]
    waits += [(f"{rail}.off", f"{rail}.down", RAIL_FALL) for rail in recipe["rails"]]
    for row in recipe["timing"].values():
        if "from" in row:
            least = (HPD_SHARE * quantity(row["max"]) if row["to"] == "hpd.on"
                     else quantity(row.get("min", "0 s")))
            waits.append((row["from"], row["to"], least))

    before = defaultdict(list)
    for first, second, least in waits:
        if is_up(first) == is_up(second) == up:
            before[second].append((first, least))
    times: dict[str, float] = {}
    graph = {event: [first for first, _ in firsts] for event, firsts in before.items()}
    for event in graphlib.TopologicalSorter(graph).static_order():
        times[event] = max((times[first] + least for first, least in before[event]), default=0)
    return times


class Timeline:
    """When each part of the bench is next free, as the steps are added one by one."""

    def __init__(self, recipe: Yaml, found: dict[str, float]) -> None:
        video = recipe["video"]
        self.recipe = recipe
        self.found = found
        self.up, self.down = schedule(recipe, up=True), schedule(recipe, up=False)
        self.off_time = max(quantity(row["min"]) for row in recipe["timing"].values()
                            if (row.get("from"), row.get("to")) == ("vdd.down", "vdd.on"))
        self.strings = recipe.get("led_strings", {}).get("count", 0)
        self.settle = quantity(video["settle"]["set"])
        self.frame = (video["h_total"]["set"] * video["v_total"]["set"]
                      / quantity(video["clock"]["set"]))

        self.now = 0.0  # the last reading has ended
        self.down_at = RELAY  # only behind a closed relay are the rails seen to be down
        self.supplied = self.scope_free = self.lit_at = 0.0
        self.pattern = "black"
        self.picture_free = self.picture_steady = 0.0
        self.lit = self.at_hdr = False

    def show(self, pattern: str) -> None:
        if pattern != self.pattern:
            self.pattern = pattern
            self.picture_steady = self.picture_free + FRAME + self.settle

    def read(self, pattern: str, duration: float, not_before: float = 0) -> None:
        self.show(pattern)
        self.now = self.picture_free = max(self.now, self.picture_steady, not_before) + duration

    def read_light(self, *patterns: str, duration: float = COLOUR) -> None:
        for pattern in patterns:
            self.read(pattern, duration, not_before=self.lit_at + LIGHT_START)

    def switch_light(self, on: bool) -> None:
        if self.strings and on != self.lit:
            self.now += on * STRINGS_RELAY + self.strings * SWITCH
        if on:
            self.lit_at = self.now
        self.lit = on

    def rested(self) -> float:
        return max(self.now, self.down_at + self.off_time, self.supplied)

    def prepare(self, is_first: bool) -> None:
        """The first unit connects the instruments, and cannot know that its off time is over."""
        rails = len(self.recipe["rails"])
        rails_set = RELAY + rails * (SET_RAIL + SWITCH)
        strings_set = rails_set + self.strings * (is_first * IDENTIFY + SWITCH + SET_STRING)
        self.supplied = max(rails_set + SUPPLY_RISE + READ_RAIL, strings_set)
        self.now = max(is_first * ZEROING, CLIMATE, FRAME)
        if not is_first:
            self.down_at = -self.off_time

    def inrush(self) -> None:
        self.scope_free = self.rested() + INRUSH_WINDOW
        self.now = self.down_at = self.scope_free + RAIL_FALL

    def power_on(self, backlight_inrush: bool = False, captured: bool = True) -> None:
        began = self.rested()
        self.now = began + self.up["light.on"]
        self.switch_light(True)
        self.now = self.picture_free = self.now + AVERAGE
        if captured:
            ramps_end = max(self.up.get(f"{rail}.up", 0) for rail in self.recipe["rails"])
            self.scope_free = (self.lit_at + LIT_WINDOW if backlight_inrush
                               else began + ramps_end + RAMP_WINDOW)
            self.now = max(self.now, self.scope_free)

    def power_off(self, captured: bool = True) -> None:
        self.switch_light(False)
        self.down_at = self.now + self.down["vdd.down"]
        self.now = self.down_at + (RAMP_WINDOW if captured else 0)
        self.supplied = self.down_at + (self.strings * SET_STRING if self.at_hdr else 0)
        self.at_hdr = False

    def currents(self) -> None:
        for pattern in self.recipe["rails"]["vdd"]["loads"]:
            self.read(pattern, AVERAGE)

    def ripple(self) -> None:
        # What is recorded before the trigger is not used, so the coupling may settle meanwhile.
        self.read(self.recipe["rails"]["vdd"]["ripple"]["pattern"], RIPPLE_FRAMES * self.frame,
                  not_before=self.scope_free + AC_SETTLING)

    def edid(self) -> None:
        self.now += 128 * 9 / 400e3

    def link(self) -> None:
        """The bench's AUX channel answers at once."""

    def backlight(self) -> None:
        self.now = max(self.now, self.lit_at + LIGHT_START)
        self.now += self.strings * READ_STRING if self.strings else AVERAGE
        if "dark" in self.recipe["rails"].get("bl", {}).get("loads", {}):
            self.switch_light(False)
            self.now += LIGHT_STOP + AVERAGE
            self.switch_light(True)

    def vcom(self) -> None:
        waits = {name: quantity(self.recipe["vcom"][name]["set"])
                 for name in ("step_wait", "store_wait", "settle")}
        pattern = self.recipe["flicker"]["pattern"]
        self.now += 3 * waits["step_wait"]  # WP, the reset, and the stored code
        self.read_light(pattern, duration=FMA)
        self.now += (self.found["vcom.readings"] - 1) * (waits["settle"] + FMA)
        self.now += self.found["vcom.stores"] * waits["store_wait"] + waits["step_wait"]
        self.power_off(captured=False)
        self.power_on(captured=False)
        self.read_light(pattern, duration=FMA + JEITA)

    def luminance(self) -> None:
        self.read_light("white", "black")

    def colour(self) -> None:
        self.read_light("red", "green", "blue", "white")

    def gamma(self) -> None:
        self.read_light("black", *(f"grey-{n}" for n in self.recipe["optics"]["gamma"]["levels"]))

    def uniformity(self) -> None:
        self.read_light("white")  # at all points at once

    def response(self) -> None:
        # What the screen has to spare is recorded before the trigger.
        lead = ARMING + screen(RESPONSE_WINDOW) - RESPONSE_WINDOW
        ready = self.lit_at + LIGHT_START
        for before, after in ("black", "white"), ("white", "black"):
            self.read(before, RESPONSE_WINDOW, not_before=ready)
            self.pattern, ready = after, self.now + lead

    def dimming(self) -> None:
        self.read_light("white")
        self.now = self.picture_free = self.now + DIMMING_POINTS * (self.settle + COLOUR)
        self.picture_steady = self.now + self.settle  # at the usual duty again

    def hdr(self) -> None:
        self.switch_light(False)
        self.now += self.strings * SET_STRING
        self.switch_light(True)
        self.read_light("white", duration=max(COLOUR, self.strings * READ_STRING))
        self.at_hdr = True

    def margins(self) -> None:
        for _ in "low", "high":
            self.supplied = max(self.supplied,
                                self.down_at + 2 * SWITCH + SET_RAIL + SUPPLY_RISE + READ_RAIL)
            self.power_on(captured=False)
            self.read_light("white", "black")  # the current is read beside the first
            self.power_off(captured=False)


def critical_path(recipe: Yaml, found: dict[str, float], is_first: bool) -> float:
    """Seconds for `line`, from its start until the supplies are off.

    `found` gives vcom.readings and vcom.stores, which depend on the unit.
    """
    steps = [next(iter(step.items())) if isinstance(step, dict) else (step, {})
             for step in recipe["plans"]["line"]]
    timeline = Timeline(recipe, found)
    timeline.prepare(is_first)
    for name, settings in steps:
        getattr(timeline, name.replace("-", "_"))(**settings)
    return timeline.now + len(recipe["rails"]) * SWITCH
