# Each figure names the datasheet's section. `assumed` marks what the sheet does not say, and why.
format: 1
model: P320HVN04.3
description: 31.5 inch 1920 x 1080 module, 2-channel LVDS, 24 V backlight board
datasheet: AUO, preliminary, version 0.2 of 2022-01-05

environment:
  temperature:
    min: -20 degC
    max: 60 degC
    section: "2"
    assumed: the sheet marks both ends as still to be decided
  humidity: {min: 10 %, max: 90 %, section: "2"}
  wet_bulb: {max: 39 degC, section: "2"}
  surface_temperature: {max: 65 degC, section: "2"}

rails:
  vdd:
    rating: {min: -0.3 V, max: 14 V, section: "2"}
    voltage: {set: 12 V, min: 10.8 V, max: 13.2 V, section: "4.1"}
    over_voltage: {set: 13.6 V, assumed: between the operating range and the rating}
    over_current: {set: 1.9 A, assumed: about twice the most that a good panel draws}
    alive: {min: 30 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 3 A, section: "4.1"}
    inrush_rise:
      typ: 400 us
      min: 360 us
      max: 440 us
      section: "4.1"
      assumed: the sheet gives no tolerance; 10 % is allowed
    ripple: {max: 600 mV, pattern: white, section: "4.1"}  # 5 % of VDD
    overshoot: {max: 200 mV, section: "11.2"}
    fall_reversal:
      max: 0.6 V
      section: "5.3"
      assumed: the fall must be smooth; that is taken as no rebound over 5 % of the rail
    loads:
      black:
        current: {typ: 0.34 A, max: 0.41 A, section: "4.1"}
        power: {typ: 4.08 W, max: 4.92 W, section: "4.1"}
      white:
        current: {typ: 0.77 A, max: 0.93 A, section: "4.1"}
        power: {typ: 9.24 W, max: 11.16 W, section: "4.1"}
    bench_capacitance: 75 uF
  bl:
    rating: {min: -0.3 V, max: 28 V, assumed: the sheet gives none; this is the T320HVN01.2's}
    voltage: {set: 24 V, min: 22.8 V, max: 25.2 V, section: "6.1"}
    over_voltage: {set: 26 V, assumed: between the operating range and the rating}
    over_current: {set: 5.4 A, assumed: about twice the most that a good panel draws}
    alive: {min: 300 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 6 A, section: "6.1"}
    inrush_rise:
      typ: 20 ms
      min: 20 ms
      max: 22 ms
      section: "6.1"
      assumed: T1 forbids a faster edge; 10 % slower is allowed
    loads:
      lit:
        current: {typ: 2.48 A, section: "6.1"}
        power: {typ: 60 W, max: 69.6 W, section: "6.1"}
      dark:
        current: {max: 0.1 A, section: "6.1"}
    bench_capacitance: 1500 uF

# VBLON (light) and PDIM (pwm) mean "on" and 100 % when left open: the fixture must pull them low.
signals:
  lvds_sel:
    rating: {min: -0.3 V, max: 4 V, section: "2"}
    high: {min: 2.7 V, max: 3.6 V, section: "4.2"}
    low: {min: 0 V, max: 0.6 V, section: "4.2"}
  pwm:
    high: {min: 2 V, max: 5.5 V, section: "6.1"}
    low: {min: 0 V, max: 0.8 V, section: "6.1"}
    frequency: {set: 240 Hz, min: 120 Hz, max: 960 Hz, section: "6.1"}
    duty: {set: 100 %, min: 0 %, max: 100 %, section: "6.1"}
  light:
    source: board
    high: {min: 2 V, max: 5.5 V, section: "6.1"}
    low: {min: 0 V, max: 0.8 V, section: "6.1"}
  det:
    low: {min: 0 V, max: 0.8 V, section: "6.1"}

video:
  section: "5.1.1"
  channels: 2
  clock: {set: 74.25 MHz, min: 53 MHz, max: 82 MHz, section: "5.1.1"}
  h_active: 960
  h_total: {set: 1100, min: 1030, max: 1325, section: "5.1.1"}
  v_active: 1080
  v_total: {set: 1125, min: 1120, max: 1480, section: "5.1.1"}
  frame_rate: {min: 47 Hz, max: 63 Hz, section: "5.1.1"}
  line_rate: {min: 60 kHz, max: 73 kHz, section: "5.1.1"}
  sync:
    h_front_porch: 44
    h_sync: 22
    v_front_porch: 4
    v_sync: 5
    assumed: the panel uses DE alone, so sync stands where it does in standard 1080p
  settle: {set: 100 ms, assumed: six frames for a new pattern's current to settle}

optics:
  warm_up: {min: 40 min, section: "3"}
  luminance: {min: 1200 cd/m2, typ: 1500 cd/m2, section: "3"}
  contrast: {min: 3200, typ: 4000, section: "3"}
  variation: {max: 1.33, section: "3"}
  gamma:
    min: 1.9
    typ: 2.2
    max: 2.5
    levels: [25, 48, 80, 128]
    section: "3"
    assumed: the sheet names no levels; these span those of the P320HVN04.0
  colours:
    red:
      x: {min: 0.562, typ: 0.592, max: 0.622, section: "3"}
      y: {min: 0.292, typ: 0.322, max: 0.352, section: "3"}
    green:
      x: {min: 0.291, typ: 0.321, max: 0.351, section: "3"}
      y: {min: 0.540, typ: 0.570, max: 0.600, section: "3"}
    blue:
      x: {min: 0.133, typ: 0.163, max: 0.193, section: "3"}
      y: {min: 0.065, typ: 0.095, max: 0.125, section: "3"}
    white:
      x: {min: 0.250, typ: 0.280, max: 0.310, section: "3"}
      y: {min: 0.260, typ: 0.290, max: 0.320, section: "3"}
  gamut: {typ: 72 %, standard: sRGB, section: "3"}
  grey_to_grey:
    typ: 8 ms
    max: 10 ms
    levels: [0, 136, 186, 224, 255]
    section: "3"
    assumed: the sheet steps by quarters of white's luminance; these are the levels at gamma 2.2

timing:
  t1:
    from: vdd.on
    to: vdd.up
    min: 0.4 ms
    max: 30 ms
    section: "5.3"
    assumed: &drawing its end points are inferred, as the sheet gives them only in a drawing
  t2:
    from: vdd.up
    to: video.on
    min: 40 ms
    section: "5.3"
    assumed: *drawing
  t3:
    from: video.on
    to: light.on
    min: 640 ms
    section: "5.3"
    assumed: *drawing
  t4:
    from: light.off
    to: video.off
    min: 0 ms
    section: "5.3"
    assumed: *drawing
  t5:
    from: video.off
    to: vdd.off
    min: 0 ms
    section: "5.3"
    assumed: *drawing
  t6:
    from: vdd.off
    to: vdd.down
    section: "5.3"
    assumed: *drawing
  t7:
    from: vdd.down
    to: vdd.on
    min: 1000 ms
    section: "5.3"
    assumed: *drawing
  t8:
    from: vdd.up
    to: lvds_sel.on
    min: 20 ms
    max: 50 ms
    section: "5.3"
    assumed: *drawing
  t9:
    from: lvds_sel.off
    to: vdd.off
    min: 0 ms
    section: "5.3"
    assumed: *drawing
  bl.T1:
    from: bl.on
    to: bl.up
    min: 20 ms
    section: "6.3"
    assumed: *drawing
  bl.T2:
    from: bl.up
    to: pwm.on
    min: 250 ms
    section: "6.3"
    assumed: *drawing
  bl.T3:
    from: pwm.on
    to: light.on
    min: 200 ms
    section: "6.3"
    assumed: *drawing
  bl.T4:
    from: light.off
    to: pwm.off
    min: 0 ms
    section: "6.3"
    assumed: *drawing
  bl.T5:
    from: pwm.off
    to: bl.off
    min: 0 ms
    section: "6.3"
    assumed: *drawing
  bl.T6:
    max: 1000 ms
    section: "6.3"
    not_measured: the longest dip of the supply, and no test makes a dip

not_measured:
  lvds.differential_voltage:
    limit: 200 to 600 mV; thresholds 100 to 300 mV either way
    section: "5.2.1"
    reason: &source owed by the video source, and needs a differential probe
  lvds.common_mode:
    limit: 1.1 to 1.4 V
    section: "5.2.1"
    reason: *source
  lvds.pair_skew:
    limit: within 500 ps
    section: "5.2.1"
    reason: *source
  lvds.spread_spectrum:
    limit: within 3 % of the clock, at 30 to 200 kHz
    section: "5.2.1"
    reason: *source
  lvds.input_margin:
    limit: 0.4 ns at 85 MHz, 0.5 ns at 65 MHz
    section: "5.2.1"
    reason: *source
  bl.control_current:
    limit: at most 1.5 mA; input impedance at least 300 kohm
    section: "6.1"
    reason: the fixture has no meter in the control lines
  optical.viewing_angle:
    limit: at least 85 degrees each way
    section: "3"
    reason: needs a goniometer

plans:
  line:
    - inrush
    - power-on: {backlight_inrush: true}
    - currents
    - backlight  # while the scope's AC coupling settles
    - ripple
    - luminance
    - colour
    - gamma
    - uniformity
    - dimming
    - power-off
    - margins
  aging:
    - power-on
    - &aging
      aging:
        duration:
          set: 45 min
          assumed: the line's own figure, as the sheet gives no aging time; it is the warm-up time
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 10 s
  full:
    - inrush
    - power-on: {backlight_inrush: true}
    - currents
    - ripple
    - *aging
    - backlight
    - warm-up
    - luminance
    - colour
    - gamma
    - uniformity
    - response: {matrix: true}
    - dimming
    - power-off
    - margins
  optics:
    - power-on
    - warm-up
    - luminance
    - colour
    - gamma
    - uniformity
    - response: {matrix: true}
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
        section: "8"
        temperature: 60 degC
        surface_temperature: &hot_surface
          max: 75 degC
          assumed: the rating of 65 degC is stated for air at 50 degC; the same rise is allowed
        overstress: air at 60 degC takes the surface past its rating
    - power-on
    - &endurance
      aging:
        duration: {set: 500 h, section: "8"}
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 1 min
        interval: 10 s
  humid:
    - chamber:
        section: "8"
        temperature: 60 degC
        humidity: 75 %
        surface_temperature: *hot_surface
        overstress: the sheet's own test exceeds its wet-bulb limit
    - power-on
    - *endurance
  cold:
    - chamber:
        section: "8"
        temperature: -20 degC
    - power-on
    - *endurance
