blueprint:
  name: Projector lamp reminder
  description: Notifies you when a projector's lamp has passed a number of hours.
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
      description: "The actions to run. In them, `{{ message }}` names the projector and its hours."
      default:
        - action: persistent_notification.create
          data:
            title: Time to order a projector lamp
            message: "{{ message }}"
      selector:
        action:

variables:
  lamp_hours: !input lamp_hours
  limit: !input limit
  message: "The lamp of {{ device_name(lamp_hours) }} has run for {{ states(lamp_hours) }} hours."

max_exceeded: silent

# A numeric-state trigger would miss a lamp that is past the limit already, and would fire again
# whenever the sensor comes back from a restart.
triggers:
  - id: hours
    trigger: state
    entity_id: !input lamp_hours
    to: null
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

conditions:
  - alias: This lamp is past the limit, and has had no reminder
    condition: template
    value_template: >-
      {% set hours = states(lamp_hours) | float(0) %}
      {% set before = trigger.from_state.state
                      if trigger.id == 'hours' and trigger.from_state else 'unknown' %}
      {% set reminded = this.attributes.get('last_triggered') %}
      {# A reminder that is older than this lamp's hours may have been for the lamp before it. #}
      {{ hours > limit | float
         and (not reminded
              or (before | is_number and before | float <= limit | float)
              or now() - as_datetime(reminded) > timedelta(hours=hours)) }}

actions:
  - sequence: !input notify
