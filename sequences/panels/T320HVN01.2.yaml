# Each figure names the datasheet's section. `assumed` marks what the sheet does not say, and why.
format: 1
model: T320HVN01.2
description: 31.5 inch 1920 x 1080 TV module, 2-channel LVDS, 24 V backlight board
datasheet: AUO, final, version 0.5 of 2011-12-08

environment:
  temperature: {min: 0 degC, max: 50 degC, section: "2"}
  humidity: {min: 10 %, max: 90 %, section: "2"}
  wet_bulb: {max: 39 degC, section: "2"}
  surface_temperature: {max: 65 degC, section: "2"}

rails:
  vdd:
    rating: {min: -0.3 V, max: 14 V, section: "2"}
    voltage: {set: 12 V, min: 10.8 V, max: 13.2 V, section: "3.1.1"}
    over_voltage: {set: 13.6 V, assumed: between the operating range and the rating}
    over_current: {set: 1.2 A, assumed: about twice the most that a good panel draws}
    alive: {min: 30 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 5 A, section: "3.1.1"}
    inrush_rise:
      typ: 400 us
      min: 360 us
      max: 440 us
      section: "3.1.1"
      assumed: the sheet gives no tolerance; 10 % is allowed
    ripple: {max: 660 mV, pattern: white, section: "3.1.1"}
    overshoot: {max: 200 mV, section: "9.2"}
    fall_reversal:
      max: 0.6 V
      section: "3.6"
      assumed: the fall must be smooth; that is taken as no rebound over 5 % of the rail
    loads:
      white:
        current:
          typ: 0.39 A
          max: 0.56 A
          section: "3.1.1"
          assumed: the maximum is for a heavy pattern that the sheet does not define
    bench_capacitance: 100 uF
  bl:
    rating: {min: -0.3 V, max: 28 V, section: "2"}
    voltage: {set: 24 V, min: 22.8 V, max: 25.2 V, section: "3.7.1"}
    over_voltage: {set: 26 V, assumed: between the operating range and the rating}
    over_current: {set: 3.3 A, assumed: about twice the most that a good panel draws}
    alive: {min: 300 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 5 A, section: "3.7.1"}
    inrush_rise:
      typ: 20 ms
      min: 20 ms
      max: 22 ms
      section: "3.7.1"
      assumed: T1 forbids a faster edge; 10 % slower is allowed
    loads:
      lit:
        current: {typ: 1.45 A, max: 1.64 A, section: "3.7.1"}
        power: {typ: 34.9 W, max: 39.3 W, section: "3.7.1"}
      dark:
        current: {max: 0.1 A, section: "3.7.1"}
    bench_capacitance: 1000 uF

# VBLON (light) and PDIM (pwm) mean "on" and 100 % when left open: the fixture must pull them low.
signals:
  lvds_sel:
    rating: {min: -0.3 V, max: 4 V, section: "2"}
    high: {min: 2.7 V, max: 3.3 V, section: "3.1.1"}
    low: {min: 0 V, max: 0.6 V, section: "3.1.1"}
  pwm:
    rating: {min: -0.3 V, max: 7 V, section: "2"}
    high: {min: 2 V, max: 5 V, section: "3.7.1"}
    low: {min: 0 V, max: 0.8 V, section: "3.7.1"}
    frequency: {set: 180 Hz, min: 90 Hz, max: 240 Hz, section: "3.7.1"}
    duty: {set: 100 %, min: 0 %, max: 100 %, section: "3.7.1"}
  light:
    source: board
    rating: {min: -0.3 V, max: 7 V, section: "2"}
    high: {min: 2 V, max: 5 V, section: "3.7.1"}
    low: {min: 0 V, max: 0.8 V, section: "3.7.1"}
  det:
    low: {min: 0 V, max: 0.8 V, section: "3.7.1"}

video:
  section: "3.3"
  channels: 2
  clock: {set: 74.25 MHz, min: 50 MHz, max: 82 MHz, section: "3.3"}
  h_active: 960
  h_total: {set: 1100, min: 1030, max: 1325, section: "3.3"}
  v_active: 1080
  v_total: {set: 1125, min: 1096, max: 1480, section: "3.3"}
  frame_rate: {min: 47 Hz, max: 63 Hz, section: "3.3"}
  line_rate: {min: 60 kHz, max: 73 kHz, section: "3.3"}
  sync:
    h_front_porch: 44
    h_sync: 22
    v_front_porch: 4
    v_sync: 5
    assumed: the panel uses DE alone, so sync stands where it does in standard 1080p
  settle: {set: 100 ms, assumed: six frames for a new pattern's current to settle}

optics:
  warm_up: {min: 45 min, section: "4"}
  luminance: {min: 280 cd/m2, typ: 350 cd/m2, section: "4"}
  contrast: {min: 2400, typ: 3000, section: "4"}
  variation: {max: 1.33, section: "4"}
  colours:
    red:
      x: {min: 0.600, typ: 0.630, max: 0.660, section: "4"}
      y: {min: 0.300, typ: 0.330, max: 0.360, section: "4"}
    green:
      x: {min: 0.290, typ: 0.320, max: 0.350, section: "4"}
      y: {min: 0.590, typ: 0.620, max: 0.650, section: "4"}
    blue:
      x: {min: 0.120, typ: 0.150, max: 0.180, section: "4"}
      y: {min: 0.010, typ: 0.040, max: 0.070, section: "4"}
    white:
      x: {min: 0.255, typ: 0.285, max: 0.315, section: "4"}
      y: {min: 0.263, typ: 0.293, max: 0.323, section: "4"}
  gamut: {typ: 72 %, standard: NTSC, section: "4"}
  grey_to_grey:
    typ: 6.5 ms
    levels: [0, 136, 186, 224, 255]
    section: "4"
    assumed: the sheet steps by quarters of white's luminance; these are the levels at gamma 2.2

timing:
  t1:
    from: vdd.on
    to: vdd.up
    min: 0.4 ms
    max: 30 ms
    section: "3.6"
    assumed: &drawing its end points are inferred, as the sheet gives them only in a drawing
  t2:
    from: vdd.up
    to: video.on
    min: 0.1 ms
    max: 50 ms
    section: "3.6"
    assumed: *drawing
  t3:
    from: video.on
    to: light.on
    min: 450 ms
    section: "3.6"
    assumed: *drawing
  t4:
    from: light.off
    to: video.off
    min: 0 ms
    section: "3.6"
    assumed: *drawing
  t5:
    from: video.off
    to: vdd.off
    min: 0 ms
    section: "3.6"
    assumed: *drawing
  t6:
    from: vdd.off
    to: vdd.down
    section: "3.6"
    assumed: *drawing
  t7:
    from: vdd.down
    to: vdd.on
    min: 500 ms
    section: "3.6"
    assumed: *drawing
  t8:
    from: vdd.up
    to: lvds_sel.on
    min: 10 ms
    max: 50 ms
    section: "3.6"
    assumed: *drawing
  t9:
    from: lvds_sel.off
    to: vdd.off
    min: 0 ms
    section: "3.6"
    assumed: *drawing
  bl.T1:
    from: bl.on
    to: bl.up
    min: 20 ms
    section: "3.7.3"
    assumed: *drawing
  bl.T2:
    from: bl.up
    to: pwm.on
    min: 500 ms
    section: "3.7.3"
    assumed: *drawing
  bl.T3:
    from: pwm.on
    to: light.on
    min: 250 ms
    section: "3.7.3"
    assumed: *drawing
  bl.T4:
    from: light.off
    to: pwm.off
    min: 0 ms
    section: "3.7.3"
    assumed: *drawing
  bl.T5:
    from: pwm.off
    to: bl.off
    min: 1 ms
    section: "3.7.3"
    assumed: *drawing
  bl.T6:
    max: 10 ms
    section: "3.7.3"
    not_measured: the longest dip of the supply, and no test makes a dip

not_measured:
  lvds.differential_voltage:
    limit: 200 to 600 mV; thresholds 100 to 300 mV either way
    section: "3.1.1"
    reason: &source owed by the video source, and needs a differential probe
  lvds.common_mode:
    limit: 1.1 to 1.4 V
    section: "3.1.1"
    reason: *source
  lvds.spread_spectrum:
    limit: within 3 % of the clock, at 30 to 200 kHz
    section: "3.1.2"
    reason: *source
  lvds.input_margin:
    limit: 0.4 ns at 85 MHz, 0.5 ns at 65 MHz
    section: "3.1.2"
    reason: *source
  bl.control_current:
    limit: at most 1.5 mA; input impedance at least 300 kohm
    section: "3.7.1"
    reason: the fixture has no meter in the control lines
  dcr.dimming:
    limit: 140 to 240 Hz at 5 to 100 %
    section: "3.1.1"
    reason: the DCR signals have no pin on the connector
  optical.viewing_angle:
    limit: typically 89 degrees each way
    section: "4"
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
        section: "6"
        temperature: 50 degC
    - power-on
    - &endurance
      aging:
        duration: {set: 300 h, section: "6"}
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 1 min
        interval: 10 s
  cold:
    - chamber:
        section: "6"
        temperature: -5 degC
        overstress: the sheet's own test lies 5 K under its operating range
    - power-on
    - *endurance
