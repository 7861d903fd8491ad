blueprint:
  name: Projector on a smart plug
  description: >-
    Turns the plug on when you turn the projector on, and turns it off once the projector has
    cooled down and been in standby for a while. Use only the projector's own switch, not the
    plug's. Do not power the bridge's computer from this plug.
  domain: automation
  homeassistant:
    min_version: 2025.10.0
  input:
    plug:
      name: Smart plug
      selector:
        entity:
          filter: {domain: switch}
    power:
      name: Power switch
      selector:
        entity:
          filter: {integration: mqtt, domain: switch}
    status:
      name: Status sensor
      selector:
        entity:
          filter: {integration: mqtt, domain: sensor, device_class: enum}
    failures:
      name: Command failed event
      selector:
        entity:
          filter: {integration: mqtt, domain: event}
    minutes:
      name: Time in standby before the mains go off
      default: 5
      selector:
        number: {min: 2, max: 240, unit_of_measurement: min}
    silent_in_standby:
      name: The projector is silent in standby
      description: >-
        Counts the projector as in standby if it stops answering straight after cooling, even before
        the bridge is sure of that. Set the time above to longer than the projector takes to cool.
      default: false
      selector:
        boolean:

variables:
  plug: !input plug
  power: !input power
  status: !input status
  silent_in_standby: !input silent_in_standby

# Every trigger ends the countdown to mains off, and starts it afresh if the lamp is still cold.
mode: restart

triggers:
  # Without mains the switch cannot change its state, so the request itself is the trigger.
  - id: asked
    trigger: event
    event_type: call_service
    event_data: {domain: switch}
  - id: failed
    trigger: state
    entity_id: !input failures
    not_to: [unavailable, unknown]
  - trigger: state
    entity_id:
      - !input power
      - !input status
    to: null
  - trigger: state
    entity_id: !input plug
    from: [unavailable, unknown]
    to: "on"
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

conditions:
  - alias: It concerns this projector
    condition: template
    value_template: >-
      {% if trigger.id == 'asked' %}
        {% set call = trigger.event.data %}
        {% set named = call.service_data.get('entity_id', []) %}
        {{ call.service in ('turn_on', 'toggle')
           and power in (named.replace(' ', '').split(',') if named is string else named)
           and trigger.event.context.id != this.context.id }}
      {% elif trigger.id == 'failed' %}
        {# An old failure comes back when Home Assistant restarts. #}
        {% set failure = trigger.to_state %}
        {{ failure is not none
           and failure.attributes.event_type == 'failed'
           and failure.attributes.setting == 'power'
           and failure.attributes.value in ('ON', 'TOGGLE')
           and now() - as_datetime(failure.state) < timedelta(seconds=5) }}
      {% else %}
        true
      {% endif %}

actions:
  # The bridge holds ON, and the settings that came with it, while the projector boots.
  - if: "{{ trigger.id in ('asked', 'failed') }}"
    then:
      - action: switch.turn_on
        target:
          entity_id: !input plug
      - wait_template: "{{ is_state(plug, 'on') }}"
        timeout: 10
        continue_on_timeout: false

  - alias: Ask again if booting took longer than that, or if ON did not come through the switch
    if: "{{ trigger.id == 'failed' and now() - states[plug].last_changed < timedelta(minutes=1) }}"
    then:
      - action: switch.turn_on
        target:
          entity_id: !input power

  # Off alone is not enough: power is also off while cooling, and in power saving.
  - &cold
    alias: The lamp is known to be cold
    condition: template
    value_template: >-
      {{ is_state(power, 'off')
         and (is_state(status, 'standby') or (silent_in_standby and is_state(status, 'unknown'))) }}
  - delay:
      minutes: !input minutes
  - *cold
  - condition: state
    entity_id: !input plug
    state: "on"
  - action: switch.turn_off
    target:
      entity_id: !input plug
