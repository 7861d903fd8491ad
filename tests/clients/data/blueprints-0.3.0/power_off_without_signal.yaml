blueprint:
  name: Projector off without a signal
  description: Turns a projector off once it has shown "No source" for a while.
  domain: automation
  homeassistant:
    min_version: 2025.10.0
  input:
    signal:
      name: Signal sensor
      selector:
        entity:
          filter: {integration: mqtt, domain: binary_sensor, device_class: connectivity}
    power:
      name: Power switch
      selector:
        entity:
          filter: {integration: mqtt, domain: switch}
    minutes:
      name: Time without a signal
      default: 15
      selector:
        number: {min: 1, max: 240, unit_of_measurement: min}

variables:
  signal: !input signal

mode: restart

triggers:
  - trigger: state
    entity_id: !input signal
    to: "off"
    for:
      minutes: !input minutes

actions:
  # The signal is unknown once the projector is off. Until then, a short outage may cost a try.
  - repeat:
      while: "{{ is_state(signal, 'off') and repeat.index <= 8 }}"
      sequence:
        - action: switch.turn_off
          target:
            entity_id: !input power
        - wait_template: "{{ not is_state(signal, 'off') }}"
          timeout: 30
