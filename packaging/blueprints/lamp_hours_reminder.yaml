blueprint:
  name: Projector lamp reminder
  description: Tells you when a projector's lamp passes a number of hours.
  domain: automation
  homeassistant:
    min_version: 2025.10.0
  input:
    lamp_hours:
      name: Lamp hours sensor
      selector:
        entity:
          filter: {integration: mqtt, domain: sensor, device_class: duration}
    limit:
      name: Remind me after
      default: 2000
      selector:
        number: {min: 100, max: 20000, step: 50, mode: box, unit_of_measurement: h}
    notify:
      name: Reminder
      description: "`{{ message }}` names the projector and its hours."
      default:
        - action: persistent_notification.create
          data:
            title: Time to order a projector lamp
            message: "{{ message }}"
      selector:
        action:

variables:
  lamp_hours: !input lamp_hours
  message: "The lamp of {{ device_name(lamp_hours) }} has run for {{ states(lamp_hours) }} hours."

triggers:
  - trigger: numeric_state
    entity_id: !input lamp_hours
    above: !input limit

actions:
  - sequence: !input notify
