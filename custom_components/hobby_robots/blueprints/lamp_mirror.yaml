blueprint:
  name: Robot lamp mirrors an entity
  description: >-
    A robot's lamp shows whether a door is open, the washing machine runs, or
    anything else. It catches up when the robot is switched on.
  domain: automation
  author: Hobby Robots
  input:
    source:
      name: Entity to mirror
      selector:
        entity:
    lamp:
      name: Lamp
      selector:
        entity:
          filter:
            integration: hobby_robots
            domain: light
    active_states:
      name: Active states
      description: The states that count as active, as Developer tools shows them.
      default: ["on", open, home, playing, unlocked]
      selector:
        select:
          multiple: true
          custom_value: true
          options: ["on", "off", open, closed, home, not_home, playing, unlocked]
    active_colour:
      name: Colour when active
      default: [255, 0, 0]
      selector:
        color_rgb:
    idle_colour:
      name: Colour otherwise
      description: Black turns the lamp off. It is also off while the state is not known.
      default: [0, 0, 0]
      selector:
        color_rgb:

variables:
  source: !input source
  lamp: !input lamp
  active_states: !input active_states
  active_colour: !input active_colour
  idle_colour: !input idle_colour

triggers:
  - trigger: state
    entity_id: !input source
    to: null
  - trigger: state
    entity_id: !input lamp
    from: unavailable
  - trigger: homeassistant
    event: start

actions:
  - condition: template
    value_template: "{{ not is_state(lamp, 'unavailable') }}"
  - variables:
      colour: >-
        {{ active_colour if states(source) in active_states
           else idle_colour if has_value(source)
           else [0, 0, 0] }}
  - if: "{{ colour | max > 0 }}"
    then:
      - action: light.turn_on
        target:
          entity_id: !input lamp
        data:
          rgb_color: "{{ colour }}"
          brightness: 255
    else:
      - action: light.turn_off
        target:
          entity_id: !input lamp

mode: restart
