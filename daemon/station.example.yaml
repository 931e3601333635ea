# The reference fixture of docs/hardware.md: a Raspberry Pi 4 with one slot for 12 V LVDS panels.
# docs/station.md explains every key. Check it with `lcmstation doctor --config FILE`.
format: 1
name: line-1
database: results.db
# plant: plant.yaml   # to share results; see docs/plant.md

devices:
  i2c: {driver: i2c, adapter: /dev/i2c-1}
  panel-i2c: {driver: tca9548a, bus: i2c, address: 0x70, channel: 0}
  vdd-monitor: {driver: ina226, bus: i2c, address: 0x40, shunt: 20 mohm}
  bl-monitor: {driver: ina226, bus: i2c, address: 0x41, shunt: 10 mohm}
  air: {driver: sht3x, bus: i2c, address: 0x44}
  glass: {driver: tmp117, bus: i2c, address: 0x48}

  # Named by USB socket, so that the two supplies cannot change places.
  vdd-port:
    driver: modbus-rtu
    device: /dev/serial/by-path/platform-fd500000.pcie-pci-0000:01:00.0-usb-0:1.3:1.0-port0
  bl-port:
    driver: modbus-rtu
    device: /dev/serial/by-path/platform-fd500000.pcie-pci-0000:01:00.0-usb-0:1.4:1.0-port0
  vdd-supply: {driver: rd60xx, bus: vdd-port}
  bl-supply: {driver: rd60xx, bus: bl-port}

  # Put in your scope's address, and each instrument's own date.
  scope: {driver: ds1000z, host: 192.0.2.10, calibration_due: 2027-12-31}
  probe: {driver: ca410, device: /dev/ttyACM0, calibration_channel: 0, calibration_due: 2027-12-31}
  hdmi: {driver: kms, device: /dev/dri/by-path/platform-gpu-card, connector: HDMI-A-1}

slots:
  A:
    logic_level: 3.3 V
    video: hdmi
    video_delay: 15 ms
    heartbeat_hold: 120 ms
    scope: scope
    probe: probe
    ambient: air
    surface: glass
    panel_bus: panel-i2c
    pwm: {chip: fe20c000.pwm, channel: 0}

    lines:
      heartbeat: GPIO17
      bl_on: GPIO24
      light_box: GPIO25
      video_gate: GPIO12
      lvds_sel: GPIO13
      wp: GPIO16
      lamp_pass: GPIO19
      lamp_fail: GPIO20
      lamp_busy: GPIO21
      det: {name: GPIO26, pull: up}
      interlock: {name: GPIO5, active_low: true, pull: up}
      start_button: {name: GPIO6, active_low: true, pull: up}

    # Replace rises, fall and delay with what you measure on your own load switches.
    rails:
      vdd:
        supply: vdd-supply
        monitor: vdd-monitor
        switch: GPIO22
        slew_lines: [GPIO27]
        rises: [2 ms, 400 us]
        fall: 5 ms
        delay: 1 ms
        voltage_probe: {channel: 1, attenuation: 10}
        current_probe: {channel: 2, shunt: 0.4 ohm}  # 20 mohm and a gain of 20
      bl:
        supply: bl-supply
        monitor: bl-monitor
        switch: GPIO23
        rises: [21 ms]
        fall: 300 ms
        delay: 6 ms
        voltage_probe: {channel: 3, attenuation: 10}
        current_probe: {channel: 4, shunt: 0.2 ohm}  # 10 mohm and a gain of 20
