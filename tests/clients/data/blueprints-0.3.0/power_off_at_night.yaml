blueprint:
  name: Projector off at night
  description: >-
    Turns a projector off at a set time. It keeps trying until the projector itself reports
    that it is off, and tells you if that did not happen.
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
      description: Choose the same projector's event. It supplies the reason for a failure.
      selector:
        entity:
          filter: {integration: mqtt, domain: event}
    plug:
      name: Smart plug
      description: Optional. If the projector is on a smart plug that is off, nothing is done.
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
      description: How long to keep trying. A projector must finish warming up before it turns off.
      default: {minutes: 4}
      selector:
        duration:
    notify:
      name: If it failed
      description: "The actions to run. In them, `{{ message }}` says what went wrong."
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
  # The switch shows where the projector is heading. The same device's status says where it is.
  status: >-
    {% set found = namespace(entity='') %}
    {% for entity in device_entities(device_id(power) or '') %}
      {% if 'warming_up' in (state_attr(entity, 'options') or []) %}
        {% set found.entity = entity %}
      {% endif %}
    {% endfor %}
    {{ found.entity }}

triggers:
  - trigger: time
    at: !input at

conditions:
  - "{{ not (plug and is_state(plug, 'off')) }}"

actions:
  - alias: Turn the patience into seconds, however it was written
    wait_template: "{{ true }}"
    timeout: !input patience
  - variables:
      deadline: "{{ now().timestamp() + (wait.remaining or 0) }}"

  - repeat:
      sequence:
        # Also if it shows off: in power saving, the projector is not in standby yet.
        - if: "{{ not is_state(power, 'unavailable') }}"
          then:
            - action: switch.turn_off
              target:
                entity_id: !input power
              continue_on_error: true
        - delay: 2
        - if:
            not:
              - &is_off
                condition: template
                value_template: &off_template >-
                  {{ (plug != '' and is_state(plug, 'off'))
                     or (is_state(power, 'off')
                         and (status == '' or is_state(status, ['standby', 'cooling']))) }}
          then:
            - alias: Wait until it is off, or until another try may help
              wait_for_trigger:
                - trigger: template
                  value_template: *off_template
                - trigger: state
                  entity_id: !input power
                  from: unavailable
                - trigger: state
                  entity_id: !input failures
                  not_to: [unavailable, unknown]
              timeout: "{{ min(28, max(0.1, deadline - now().timestamp())) }}"
      until:
        or:
          - *is_off
          - "{{ now().timestamp() >= deadline }}"

  - not: [*is_off]
  - variables:
      message: >-
        {{ device_name(power) }} was not switched off.
        {% if is_state(power, 'unavailable') -%}
          Its bridge is offline.
        {%- elif states(failures) != earlier_failure and is_state_attr(failures, 'setting', 'power') -%}
          {{ state_attr(failures, 'error') }}
        {%- elif status != '' and has_value(status) -%}
          Its status is still "{{ states(status) | replace('_', ' ') }}".
        {%- else -%}
          It does not answer.
        {%- endif %}
  - sequence: !input notify
