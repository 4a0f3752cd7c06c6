blueprint:
  name: Robot has a low battery or has fallen
  description: Get a notice when a robot needs charging or picking up.
  domain: automation
  author: Hobby Robots
  input:
    batteries:
      name: Batteries
      default: []
      selector:
        entity:
          multiple: true
          filter:
            integration: hobby_robots
            domain: sensor
            device_class: battery
    threshold:
      name: Low below
      description: The level must stay below this for a minute, as it dips while a robot moves.
      default: 20
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    alarms:
      name: Fallen and low battery sensors
      description: Each must stay on for five seconds.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            integration: hobby_robots
            domain: binary_sensor
            device_class: [problem, battery]
    actions:
      name: Notice
      description: >-
        A notification in Home Assistant, unless you choose other actions. They
        can use `{{ message }}`, which is a sentence such as "Rex has fallen over."
      default:
        - action: persistent_notification.create
          data:
            title: A robot needs help
            message: '{{ message | regex_replace("([^\\w\\s.%])", "\\\\\\1") }}'
            notification_id: "hobby_robots_{{ trigger.entity_id }}"
      selector:
        action:

triggers:
  - trigger: numeric_state
    entity_id: !input batteries
    below: !input threshold
    for:
      minutes: 1
  - trigger: state
    entity_id: !input alarms
    to: "on"
    for:
      seconds: 5

actions:
  - variables:
      message: >-
        {{ device_name(trigger.entity_id) }}
        {% if trigger.to_state.domain == 'sensor' -%}
          has {{ states(trigger.entity_id) }}% of its battery left.
        {%- elif trigger.to_state.attributes.device_class == 'battery' -%}
          has a low battery.
        {%- else -%}
          has fallen over.
        {%- endif %}
  - sequence: !input actions

mode: queued
