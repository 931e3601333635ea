# Each figure names the datasheet's section. `assumed` marks what the sheet does not say, and why.
format: 1
model: G156HAN02.0
description: 15.6 inch 1920 x 1080 module, 2-lane eDP, 12 V backlight driver
datasheet: AUO, final, version 1.2 of 2018-01-22

environment:
  temperature: {min: -20 degC, max: 70 degC, section: "4.2"}
  humidity: {min: 5 %, max: 95 %, section: "4.2"}
  wet_bulb: {max: 39 degC, section: "4.2"}
  surface_temperature: {max: 70 degC, section: "2.1"}

rails:
  vdd:
    rating: {min: -0.3 V, max: 4 V, section: "4.1"}
    voltage: {set: 3.3 V, min: 3.0 V, max: 3.6 V, section: "5.1.1"}
    over_voltage: {set: 3.8 V, assumed: between the operating range and the rating}
    over_current: {set: 0.6 A, assumed: about twice the most that a good panel draws}
    alive: {min: 20 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 2000 mA, section: "5.1.1"}
    inrush_rise:
      typ: 0.5 ms
      min: 0.45 ms
      max: 0.55 ms
      assumed: the sheet gives its condition only in a drawing; this is T1's minimum, within 10 %
    ripple: {max: 100 mV, pattern: black, section: "5.1.1"}
    fall_reversal: {max: 165 mV, assumed: no rebound over 5 % of the rail}
    loads:
      black:
        current: {typ: 240 mA, max: 290 mA, section: "5.1.1"}
        power: {typ: 0.79 W, max: 0.98 W, section: "5.1.1"}
      white:
        current:
          typ: 240 mA
          max: 290 mA
          section: "5.1.1"
          assumed: the row says black and its note says white, so both are held to it
        power:
          typ: 0.79 W
          max: 0.98 W
          section: "5.1.1"
          assumed: the row says black and its note says white, so both are held to it
    bench_capacitance: 180 uF
  bl:
    rating: {max: 21 V, section: "6.2.2", assumed: the sheet gives none; this is the pin table's top}
    voltage:
      set: 12 V
      min: 10.8 V
      max: 13.2 V
      section: "5.2.2"
      assumed: the pin table allows 5 to 21 V; the narrower range is taken
    over_voltage: {set: 14 V, assumed: between the operating range and the rating}
    over_current: {set: 1.8 A, assumed: about twice the most that a good panel draws}
    alive: {min: 100 mA, assumed: far below any running panel and far above an empty fixture}
    loads:
      lit:
        power: {typ: 8.3 W, max: 10.4 W, section: "5.2.1"}
    bench_capacitance: 22 uF

signals:
  hpd:
    high: {min: 2.25 V, max: 3.6 V, section: "5.1.2"}
  pwm:
    high: {min: 2.5 V, max: 5.5 V, section: "5.2.2"}
    low: {min: 0 V, max: 0.9 V, section: "5.2.2"}
    frequency: {set: 1 kHz, min: 200 Hz, max: 15 kHz, section: "5.2.2"}
    duty: {set: 100 %, min: 10 %, max: 100 %, section: "5.2.2"}
  light:
    source: board
    high: {min: 2.5 V, max: 5.5 V, section: "5.2.2"}
    low: {min: 0 V, max: 0.9 V, section: "5.2.2"}

video:
  section: "6.3.1"
  clock: {set: 141 MHz, section: "6.3.1", assumed: the note on 80 MHz belongs to another panel}
  h_active: 1920
  h_total: {set: 2104, min: 2080, max: 2320, section: "6.3.1"}
  v_active: 1080
  v_total: {set: 1116, min: 1090, max: 1880, section: "6.3.1"}
  frame_rate: {typ: 60 Hz, section: "6.3.1"}
  sync: {h_front_porch: 16, h_sync: 16, v_front_porch: 3, v_sync: 14, section: "11"}
  settle: {set: 100 ms, assumed: six frames for a new pattern's current to settle}

optics:
  warm_up: {min: 30 min, assumed: the sheet asks only for stable conditions; this is the M320QAN02.1's}
  luminance: {min: 400 cd/m2, typ: 500 cd/m2, section: "2.2"}
  contrast: {min: 700, typ: 1000, section: "2.2"}
  uniformity: {min: 75 %, typ: 80 %, section: "2.2"}
  colours:
    red:
      x: {min: 0.589, typ: 0.639, max: 0.689, section: "2.2"}
      y: {min: 0.283, typ: 0.333, max: 0.383, section: "2.2"}
    green:
      x: {min: 0.252, typ: 0.302, max: 0.352, section: "2.2"}
      y: {min: 0.574, typ: 0.624, max: 0.674, section: "2.2"}
    blue:
      x: {min: 0.107, typ: 0.157, max: 0.207, section: "2.2"}
      y: {min: 0.008, typ: 0.058, max: 0.108, section: "2.2"}
    white:
      x: {min: 0.263, typ: 0.313, max: 0.363, section: "2.2"}
      y: {min: 0.279, typ: 0.329, max: 0.379, section: "2.2"}
  gamut: {typ: 72 %, standard: NTSC, section: "2.2", assumed: the sheet names no standard}
  rise_and_fall: {typ: 25 ms, max: 35 ms, section: "2.2"}

link:
  section: "6.2.2"
  lanes: 2
  rate:
    min: 1.62 GHz
    max: 2.7 GHz
    section: "5.1.2"
    assumed: the sheet names only DisplayPort 1.1a, and either of its rates carries the mode

# It names the product B156HAN03.0, and that is right.
edid:
  section: "11"
  hex: |
    00 FF FF FF FF FF FF 00 06 AF ED 30 00 00 00 00
    21 17 01 04 95 22 13 78 02 E2 95 A3 54 52 99 26
    0F 50 54 00 00 00 01 01 01 01 01 01 01 01 01 01
    01 01 01 01 01 01 14 37 80 B8 70 38 24 40 10 10
    3E 00 58 C1 10 00 00 18 B8 24 80 B8 70 38 24 40
    10 10 3E 00 58 C1 10 00 00 18 00 00 00 FE 00 41
    55 4F 0A 20 20 20 20 20 20 20 20 20 00 00 00 FE
    00 42 31 35 36 48 41 4E 30 33 2E 30 20 0A 00 D9

timing:
  T1:
    from: vdd.on
    to: vdd.up
    min: 0.5 ms
    max: 10 ms
    section: "6.4"
  T2:
    min: 0 ms
    max: 200 ms
    section: "6.4"
    not_measured: the panel's own black video cannot be seen while its backlight is off
  T3:
    from: vdd.up
    to: hpd.on
    min: 0 ms
    max: 200 ms
    section: "6.4"
  T4:
    from: hpd.on
    to: video.on
    section: "6.4"
    assumed: link training is taken to begin when the video gate opens
  T5:
    section: "6.4"
    not_measured: link training happens inside the video source, after its gate has opened
  T6:
    section: "6.4"
    not_measured: link idle happens inside the video source, after its gate has opened
  T7:
    min: 0 ms
    max: 50 ms
    section: "6.4"
    not_measured: the first picture cannot be seen while the backlight is off
  T8:
    from: video.on
    to: light.on
    min: 50 ms
    section: "6.4"
    assumed: the sheet gives no figure; T7's maximum is the least wait that hides unstable video
  T9:
    from: light.off
    to: video.off
    section: "6.4"
  T10:
    from: video.off
    to: vdd.off
    min: 0 ms
    max: 500 ms
    section: "6.4"
  T11:
    from: vdd.off
    to: vdd.down
    max: 10 ms
    section: "6.4"
  T12:
    from: vdd.down
    to: vdd.on
    min: 500 ms
    section: "6.4"
  T13:
    from: bl.on
    to: bl.up
    min: 0.5 ms
    max: 10 ms
    section: "6.4"
    assumed: &drawing its end points are inferred, as the sheet gives them only in a drawing
  T14:
    from: bl.up
    to: pwm.on
    min: 10 ms
    section: "6.4"
    assumed: *drawing
  T15:
    from: pwm.on
    to: light.on
    min: 10 ms
    section: "6.4"
    assumed: *drawing
  T16:
    from: light.off
    to: pwm.off
    min: 10 ms
    section: "6.4"
    assumed: *drawing
  T17:
    from: pwm.off
    to: bl.off
    min: 10 ms
    section: "6.4"
    assumed: *drawing
  T18:
    from: bl.off
    to: bl.down
    min: 0.5 ms
    max: 10 ms
    section: "6.4"
    assumed: *drawing
  T19:
    min: 1 ms
    section: "6.4"
    not_measured: &change concerns a change of supply while lit, which no test makes
  T20:
    min: 1 ms
    section: "6.4"
    not_measured: *change

not_measured:
  edp.main_link_swing:
    limit: 100 to 1320 mV peak to peak
    section: "5.1.2"
    reason: &source owed by the video source, and needs a differential probe
  edp.aux_swing:
    limit: 0.4 to 0.8 V peak to peak
    section: "5.1.2"
    reason: *source
  hpd.voltage:
    limit: 2.25 to 3.6 V
    section: "5.1.2"
    reason: HPD is read as a logic level
  optical.viewing_angle:
    limit: at least 80 degrees each way
    section: "2.2"
    reason: needs a goniometer

plans:
  line:
    - inrush
    - power-on
    - currents
    - backlight  # while the scope's AC coupling settles
    - ripple
    - edid
    - link
    - luminance
    - colour
    - uniformity
    - response
    - dimming
    - power-off
    - margins
  aging:
    - power-on
    - &aging
      aging:
        duration:
          set: 30 min
          assumed: the line's own figure, as the sheet gives neither an aging nor a warm-up time
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 10 s
  full:
    - inrush
    - power-on
    - currents
    - ripple
    - edid
    - link
    - *aging
    - backlight
    - warm-up
    - luminance
    - colour
    - uniformity
    - response
    - dimming
    - power-off
    - margins
  optics:
    - power-on
    - warm-up
    - luminance
    - colour
    - uniformity
    - response
  inspect:
    - power-on
    - inspect:
        assumed: the sheet has no cosmetic specification, so patterns and codes are the line's own
        patterns:
          black: Is the picture evenly black, with no bright dot, line or light leak?
          white: Is the picture evenly white, with no dark dot, line or stain?
          red: Is the picture evenly red, with no dot or line?
          green: Is the picture evenly green, with no dot or line?
          blue: Is the picture evenly blue, with no dot or line?
          grey-128: Is the picture evenly grey, with no cloud, band or remnant of an earlier one?
        defects:
          bright-dot: a pixel that stays lit
          dark-dot: a pixel that stays dark
          line: a row or column at fault
          mura: a cloud, band or stain
          leak: light at an edge
          surface: a scratch, bubble or particle
          no-picture: no picture, or the wrong one
          other: anything else; say what in the note
  hot:
    - chamber:
        section: "7"
        temperature: 60 degC
        assumed: the sheet's 70 degC is that of the surface, so 10 K is left for self-heating
    - power-on
    - &endurance
      aging:
        duration: {set: 300 h, section: "7"}
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 1 min
        interval: 10 s
  humid:
    - chamber:
        section: "7"
        temperature: 50 degC
        humidity: 80 %
        overstress: the sheet's own test exceeds its wet-bulb limit
    - power-on
    - *endurance
  cold:
    - chamber:
        section: "7"
        temperature: -20 degC
    - power-on
    - *endurance
