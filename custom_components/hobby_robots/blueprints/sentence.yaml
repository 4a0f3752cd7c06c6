blueprint:
  name: Robot plays an animation at a sentence
  description: >-
    Say a sentence of your own to Assist, in any language, and a robot plays an
    animation. The robot need not be exposed.
  domain: automation
  author: Hobby Robots
  input:
    sentences:
      name: Sentences
      description: Without punctuation, such as "show me your moves".
      selector:
        text:
          multiple: true
    robot:
      name: Robot
      selector:
        device:
          filter:
            integration: hobby_robots
    animation:
      name: Animation
      description: Its name or its number.
      selector:
        text:
    answer:
      name: Answer
      default: Here goes.
      selector:
        text:
    excuse:
      name: Answer if the robot does not start
      default: The robot did not start. Is it switched on?
      selector:
        text:

variables:
  robot: !input robot
  animation: !input animation
  answer: !input answer
  excuse: !input excuse
  moving: >-
    {{ device_entities(robot) | select('is_state_attr', 'device_class', 'moving') | list }}

triggers:
  - trigger: conversation
    command: !input sentences

actions:
  # Assist says "Done" after an automation that fails.
  - action: hobby_robots.play_animation
    continue_on_error: true
    target:
      device_id: !input robot
    data:
      animation: "{{ animation }}"
      wait: false
  - wait_template: "{{ not moving or states(moving[0]) not in ['off', 'unavailable'] }}"
    timeout: 1
  - set_conversation_response: "{{ answer if wait.completed else excuse }}"

mode: queued
