blueprint:
  name: Projector off at night
  description: Switches a projector off at a set time, and tells you if that did not happen.
  domain: automation
  homeassistant:
    min_version: 2025.10.0
  input:
    power:
      name: Power switch
      selector:
        entity:
          filter: {integration: mqtt, domain: switch}
    failures:
      name: Command failed event
      description: The same projector's event, which gives the reason.
      selector:
        entity:
          filter: {integration: mqtt, domain: event}
    plug:
      name: Smart plug
      description: If the projector is on one. While that is off, there is nothing to do.
      default: ""
      selector:
        entity:
          filter: {domain: switch}
    at:
      name: Time
      default: "01:00:00"
      selector:
        time:
    patience:
      name: Patience
      description: How long to wait. A projector that is warming up finishes that first.
      default: {minutes: 4}
      selector:
        duration:
    notify:
      name: If it failed
      description: "`{{ message }}` says what went wrong."
      default:
        - action: persistent_notification.create
          data:
            title: The projector may still be on
            message: "{{ message }}"
      selector:
        action:

variables:
  power: !input power
  failures: !input failures
  plug: !input plug
  earlier_failure: "{{ states(failures) }}"

triggers:
  - trigger: time
    at: !input at

conditions:
  - "{{ not (plug and is_state(plug, 'off')) }}"

actions:
  - if: "{{ not is_state(power, 'unavailable') }}"
    then:
      # Also if it shows off: in power saving, the projector is not in standby yet.
      - action: switch.turn_off
        target:
          entity_id: !input power
      - wait_template: >-
          {{ is_state(power, 'off')
             or (states(failures) != earlier_failure and is_state_attr(failures, 'setting', 'power')) }}
        timeout: !input patience
  - condition: "{{ not is_state(power, 'off') }}"
  - variables:
      message: >-
        {{ device_name(power) }} was not switched off.
        {% if states(failures) != earlier_failure -%}
          {{ state_attr(failures, 'error') }}
        {%- else -%}
          Its bridge is offline or does not answer.
        {%- endif %}
  - sequence: !input notify
