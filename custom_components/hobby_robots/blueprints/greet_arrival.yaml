blueprint:
  name: Robot greets someone who arrives
  description: >-
    When someone comes home, a robot plays an animation, a routine or a sound.
    A robot that is switched off is left alone.
  domain: automation
  author: Hobby Robots
  input:
    people:
      name: People
      selector:
        entity:
          multiple: true
          filter:
            domain: person
    buttons:
      name: Greeting
      description: The robot's buttons to press, such as a sound and an animation.
      selector:
        entity:
          multiple: true
          filter:
            integration: hobby_robots
            domain: button
    delay:
      name: Delay
      description: The time that it takes to reach the door.
      default: 0
      selector:
        number:
          min: 0
          max: 600
          unit_of_measurement: s
    after:
      name: Not before
      description: Leave both times the same to greet at any hour.
      default: "00:00:00"
      selector:
        time:
    before:
      name: Not after
      default: "00:00:00"
      selector:
        time:

variables:
  buttons: !input buttons

triggers:
  - trigger: state
    entity_id: !input people
    not_from: [unavailable, unknown]
    to: home

conditions:
  - condition: time
    after: !input after
    before: !input before
  # A person who has only just been loaded has not arrived.
  - "{{ trigger.from_state is not none }}"

actions:
  - delay:
      seconds: !input delay
  - repeat:
      for_each: "{{ buttons | reject('is_state', 'unavailable') | list }}"
      sequence:
        - action: button.press
          target:
            entity_id: "{{ repeat.item }}"

mode: single
max_exceeded: silent
