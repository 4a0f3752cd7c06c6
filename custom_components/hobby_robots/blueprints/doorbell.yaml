blueprint:
  name: Robot reacts to the doorbell
  description: >-
    When the doorbell rings, a robot flashes its lamp and plays an animation, a
    routine or a sound. A robot that is switched off is left alone.
  domain: automation
  author: Hobby Robots
  input:
    doorbell:
      name: Doorbell
      description: A doorbell's event, or a sensor that turns on when it rings.
      selector:
        entity:
          filter:
            domain: [event, binary_sensor]
    buttons:
      name: Reaction
      description: The robot's buttons to press, such as a sound and an animation.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            integration: hobby_robots
            domain: button
    lamps:
      name: Lamps to flash
      default: []
      selector:
        entity:
          multiple: true
          filter:
            integration: hobby_robots
            domain: light
            supported_features: [light.LightEntityFeature.FLASH]
    rest:
      name: Rest
      description: Further rings are ignored for this long.
      default: 10
      selector:
        number:
          min: 0
          max: 600
          unit_of_measurement: s

variables:
  buttons: !input buttons
  lamps: !input lamps

triggers:
  - trigger: state
    entity_id: !input doorbell
    not_from: unavailable
    not_to: [unavailable, unknown, "off"]

conditions:
  # A doorbell that has only just been loaded shows its last ring again.
  - "{{ trigger.from_state is not none and trigger.to_state is not none }}"

actions:
  - repeat:
      for_each: "{{ lamps | reject('is_state', 'unavailable') | list }}"
      sequence:
        - action: light.turn_on
          target:
            entity_id: "{{ repeat.item }}"
          data:
            flash: short
  - repeat:
      for_each: "{{ buttons | reject('is_state', 'unavailable') | list }}"
      sequence:
        - action: button.press
          target:
            entity_id: "{{ repeat.item }}"
  - delay:
      seconds: !input rest

mode: single
max_exceeded: silent
