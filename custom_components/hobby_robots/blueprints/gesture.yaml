blueprint:
  name: Robot gesture runs an action
  description: >-
    Wave at a MiPosaur or a MiP to run any action. The robot must be sensing
    gestures: see its Sensing setting.
  domain: automation
  author: Hobby Robots
  input:
    robot:
      name: Robot
      selector:
        device:
          filter:
            - integration: hobby_robots
              model_id: miposaur
            - integration: hobby_robots
              model_id: mip
    gesture:
      name: Gesture
      default: any
      selector:
        select:
          mode: dropdown
          options:
            - value: any
              label: Any gesture
            - value: swipe_left_to_right
              label: "MiPosaur: swipe left to right"
            - value: swipe_right_to_left
              label: "MiPosaur: swipe right to left"
            - value: circle_left_right_back
              label: "MiPosaur: circle left, right, back"
            - value: circle_right_left_back
              label: "MiPosaur: circle right, left, back"
            - value: hold_front_and_back
              label: "MiPosaur: hands in front and behind"
            - value: approach_front
              label: "MiPosaur: approach from the front"
            - value: approach_back
              label: "MiPosaur: approach from behind"
            - value: pulled
              label: "MiPosaur: pulled"
            - value: pushed
              label: "MiPosaur: pushed"
            - value: seated_back
              label: "MiPosaur: behind, while seated"
            - value: seated_left
              label: "MiPosaur: left, while seated"
            - value: seated_right
              label: "MiPosaur: right, while seated"
            - value: seated_centre
              label: "MiPosaur: in front, while seated"
            - value: left
              label: "MiP: left"
            - value: right
              label: "MiP: right"
            - value: sweep_left
              label: "MiP: sweep left"
            - value: sweep_right
              label: "MiP: sweep right"
            - value: hold
              label: "MiP: hold"
            - value: forward
              label: "MiP: forward"
            - value: back
              label: "MiP: back"
    actions:
      name: Actions
      selector:
        action:

triggers:
  - trigger: device
    domain: hobby_robots
    device_id: !input robot
    type: gesture
    subtype: !input gesture

actions: !input actions

mode: single
max_exceeded: silent
