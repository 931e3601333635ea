# Each figure names the datasheet's section. `assumed` marks what the sheet does not say, and why.
format: 1
model: M320QAN02.1
description: 32 inch 3840 x 2160 module, 8-lane eDP on two ports, 8 bare LED strings
datasheet: AUO, final, version 1.0 of 2019-07-26

environment:
  temperature: {min: 0 degC, max: 50 degC, section: "2.2"}
  humidity: {min: 5 %, max: 90 %, section: "2.2"}
  wet_bulb: {max: 39 degC, section: "2.2"}
  surface_temperature: {max: 68 degC, section: "2.2"}

rails:
  vdd:
    rating: {min: -0.3 V, max: 14 V, section: "3.3.1"}
    voltage: {set: 12 V, min: 10.8 V, max: 13.2 V, section: "3.3.2"}
    over_voltage: {set: 13.6 V, assumed: between the operating range and the rating}
    over_current: {set: 2.6 A, assumed: about twice the most that a good panel draws}
    alive: {min: 50 mA, assumed: far below any running panel and far above an empty fixture}
    inrush: {max: 3.0 A, section: "3.3.2"}
    inrush_rise:
      typ: 470 us
      min: 423 us
      max: 517 us
      section: "3.3.2"
      assumed: the sheet gives no tolerance; 10 % is allowed
    ripple: {max: 500 mV, pattern: white, section: "3.3.2"}
    fall_reversal:
      max: 0.6 V
      section: "3.5"
      assumed: the fall must be smooth; that is taken as no rebound over 5 % of the rail
    loads:
      white:
        current:
          typ: 1.06 A
          max: 1.28 A
          section: "3.3.2"
          assumed: the revision record says 1.38 A, but 15.36 W at 12 V is 1.28 A
        power: {typ: 12.72 W, max: 15.36 W, section: "3.3.2"}
    bench_capacitance: 90 uF

led_strings:
  section: "4.1"
  count: 8
  per_bar: 4
  rating: {min: 0 mA, max: 150 mA, section: "4.3.1"}
  over_voltage: {set: 77 V, min: 76.23 V, section: "4.3.2"}  # 110 % of 69.3 V
  normal:
    current: {set: 55 mA, max: 60 mA, section: "4.3.2"}
    voltage: {min: 59.4 V, typ: 62.7 V, max: 67.1 V, section: "4.3.2"}
    spread: {max: 2.2 V, section: "4.3.2"}
    power: {typ: 27.6 W, max: 29.5 W, section: "4.3.2"}
  hdr:
    current: {set: 90 mA, max: 99 mA, section: "4.3.2"}
    voltage: {min: 60.5 V, typ: 64.9 V, max: 69.3 V, section: "4.3.2"}
    power: {typ: 46.7 W, max: 49.9 W, section: "4.3.2"}

signals:
  hpd:
    high: {min: 2.25 V, max: 3.6 V, section: "3.4.4"}
  light:
    source: led-strings
    section: "4.1"

video:
  section: "3.4.5"
  channels: 2
  clock: {set: 277 MHz, min: 80 MHz, max: 288 MHz, section: "3.4.5"}
  h_active: 1920
  h_total: {set: 2100, min: 2000, max: 3520, section: "3.4.5"}
  v_active: 2160
  v_total: {set: 2200, min: 2180, max: 4500, section: "3.4.5"}
  frame_rate: {min: 29 Hz, max: 65 Hz, section: "3.4.5"}
  line_rate: {min: 40 kHz, max: 144 kHz, section: "3.4.5"}
  sync:
    h_front_porch: 48
    h_sync: 32
    v_front_porch: 3
    v_sync: 5
    assumed: the sheet gives only the blanking; sync stands as in reduced-blanking modes
  settle: {set: 100 ms, assumed: six frames for a new pattern's current to settle}

optics:
  warm_up: {min: 30 min, section: "2.3"}
  luminance: {min: 350 cd/m2, typ: 400 cd/m2, section: "2.3"}
  hdr_luminance: {min: 600 cd/m2, section: "2.3"}
  contrast: {min: 600, typ: 1000, section: "2.3"}
  uniformity: {min: 75 %, typ: 80 %, section: "2.3"}
  colours:
    red:
      x: {min: 0.653, typ: 0.683, max: 0.713, section: "2.3"}
      y: {min: 0.280, typ: 0.310, max: 0.340, section: "2.3"}
    green:
      x: {min: 0.239, typ: 0.269, max: 0.299, section: "2.3"}
      y: {min: 0.647, typ: 0.677, max: 0.707, section: "2.3"}
    blue:
      x: {min: 0.123, typ: 0.153, max: 0.183, section: "2.3"}
      y: {min: 0.016, typ: 0.046, max: 0.076, section: "2.3"}
    white:
      x: {min: 0.283, typ: 0.313, max: 0.343, section: "2.3"}
      y: {min: 0.299, typ: 0.329, max: 0.359, section: "2.3"}
  gamut: {typ: 95 %, standard: DCI-P3, plane: uv, measure: coverage, section: "2.3"}
  grey_to_grey: {typ: 12 ms, levels: [0, 63, 127, 191, 255], section: "2.3"}

link:
  section: "3.4.1"
  ports: 2
  lanes: 4
  rate: {min: 2.7 GHz, max: 2.7 GHz, section: "3.4.5"}

timing:
  T1:
    from: vdd.on
    to: vdd.up
    min: 0.5 ms
    max: 10 ms
    section: "3.5"
    assumed: &drawing its end points are inferred, as the sheet gives them only in a drawing
  T2:
    from: vdd.up
    to: hpd.on
    min: 0 ms
    max: 200 ms
    section: "3.5"
    assumed: *drawing
  T3:
    from: hpd.on
    to: video.on
    min: 0 ms
    section: "3.5"
    assumed: *drawing
  T4:
    from: video.on
    to: light.on
    min: 500 ms
    section: "3.5"
    assumed: *drawing
  T5:
    from: light.off
    to: video.off
    min: 100 ms
    section: "3.5"
    assumed: *drawing
  T6:
    from: video.off
    to: vdd.off
    min: 0 ms
    max: 50 ms
    section: "3.5"
    assumed: *drawing
  T7:
    from: vdd.off
    to: vdd.down
    min: 0 ms
    max: 200 ms
    section: "3.5"
    assumed: *drawing
  T8:
    from: vdd.down
    to: vdd.on
    min: 1000 ms
    section: "3.5"
    assumed: *drawing

not_measured:
  vdd.current.65Hz:
    limit: at most 1.34 A and 16.08 W on white
    section: "3.3.2"
    reason: the panel is driven at 60 Hz only
  edp.main_link_swing:
    limit: at least 150 mV peak to peak, within the eye mask
    section: "3.4.4"
    reason: &source owed by the video source, and needs a differential probe
  edp.down_spread:
    limit: at most 0.5 %, at 30 to 33 kHz
    section: "3.4.4"
    reason: *source
  edp.aux_swing:
    limit: 0.27 to 1.36 V peak to peak, common mode 0 to 2 V
    section: "3.4.4"
    reason: *source
  edp.skew:
    limit: 60 ps within a pair, 5200 ps between lanes, 200 ns between ports
    section: "3.4.4"
    reason: *source
  hpd.voltage:
    limit: 2.25 to 3.6 V
    section: "3.4.4"
    reason: HPD is read as a logic level
  bl.string.pulse_current:
    limit: at most 240 mA for 10 ms at 10 % duty
    section: "4.3.1"
    reason: the strings are never pulsed
  optical.viewing_angle:
    limit: at least 75 degrees each way
    section: "2.3"
    reason: needs a goniometer

plans:
  line:
    - inrush
    - power-on
    - currents
    - backlight  # while the scope's AC coupling settles
    - ripple
    - link
    - luminance
    - colour
    - uniformity
    - hdr
    - power-off
    - margins
  aging:
    - power-on
    - &aging
      aging:
        duration:
          set: 30 min
          assumed: the line's own figure, as the sheet gives no aging time; it is the warm-up time
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 10 s
  full:
    - inrush
    - power-on
    - currents
    - ripple
    - link
    - *aging
    - backlight
    - warm-up
    - luminance
    - colour
    - uniformity
    - response: {matrix: true}
    - hdr
    - power-off
    - margins
  optics:
    - power-on
    - warm-up
    - luminance
    - colour
    - uniformity
    - response: {matrix: true}
    - hdr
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
  onoff:
    - onoff: {cycles: 30000, on_time: 10 s, off_time: 10 s, section: "5"}
    - power-on
    - currents
    - link
    - backlight
    - luminance
  hot:
    - chamber:
        section: "5"
        temperature: 50 degC
        humidity: 50 %
    - power-on
    - &endurance
      aging:
        duration: {set: 300 h, section: "5"}
        patterns: [white, red, green, blue, grey-128, h-stripe, mosaic, black]
        dwell: 1 min
        interval: 10 s
  humid:
    - chamber:
        section: "5"
        temperature: 50 degC
        humidity: 80 %
        overstress: the sheet's own test exceeds its wet-bulb limit
    - power-on
    - *endurance
  cold:
    - chamber:
        section: "5"
        temperature: 0 degC
    - power-on
    - *endurance
