blueprint:
  name: Projector needs attention
  description: >-
    Notifies you when a projector is still on after its time, is out of reach while its lamp may be
    lit, has failed to warm up, is too hot, or has a lamp that is due. It tells you once each time.
  domain: automation
  homeassistant:
    min_version: 2025.10.0
  input:
    projector:
      name: Projector
      selector:
        device:
          filter: {integration: mqtt, manufacturer: Dell}
    notify:
      name: Notification
      description: "The actions to run. In them, `{{ message }}` says what is wrong, and `{{ reason }}` is its code."
      default:
        - action: persistent_notification.create
          data:
            title: A projector needs attention
            message: "{{ message }}"
      selector:
        action:

variables:
  projector: !input projector
  # An automation remembers only when it last ran. So each run tells of the episodes that began since
  # the run before. Both ends of that span lie five seconds back, which gives news the time to arrive.
  news: >-
    {% set entities = device_entities(projector) %}
    {% set problems = entities | map('state_attr', 'problems') | select('mapping') | first | default({}) %}
    {% set seen_lit = entities | map('state_attr', 'last_seen_lit') | select | first | default(none) %}
    {% set is_offline = 'unavailable' in entities | select('is_state_attr', 'device_class', 'switch') | map('states') %}
    {% if seen_lit and is_offline and 'out_of_reach' not in problems %}
      {# A bridge renews that time every five minutes, so a restart is no episode. #}
      {% set problems = dict(problems, bridge_offline=as_datetime(seen_lit) + timedelta(minutes=10)) %}
    {% endif %}
    {% set last_run = as_timestamp(this.attributes.get('last_triggered'), 0) | int %}
    {% set found = namespace(reasons=[]) %}
    {% for reason, since in problems.items() if last_run < as_timestamp(since) + 5 <= now().timestamp() %}
      {% set found.reasons = found.reasons + [reason] %}
    {% endfor %}
    {{ found.reasons }}
  sentences:
    still_on: should be off by now, but may still be on.
    out_of_reach: does not answer, and its lamp may be on.
    bridge_offline: was on when its bridge went offline, so no rule can switch it off.
    warm_up_failed: went out while it was warming up. Check its lamp and temperature lights.
    too_hot: is too hot. Check its air filter and vents.
    lamp_due: has reached the end of its lamp's life.

max_exceeded: silent

# A state trigger cannot be made from a device, and would miss what began while this was not running.
triggers:
  - trigger: time_pattern
    seconds: /10

conditions:
  - "{{ news != [] }}"

actions:
  - repeat:
      for_each: "{{ news }}"
      sequence:
        - variables:
            reason: "{{ repeat.item }}"
            message: "{{ device_name(projector) }} {{ sentences.get(repeat.item, 'needs attention.') }}"
        - sequence: !input notify
