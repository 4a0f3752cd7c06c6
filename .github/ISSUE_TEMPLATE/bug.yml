name: Bug report
description: A robot does the wrong thing, or nothing.
labels: [bug]
body:
  - type: textarea
    id: what
    attributes:
      label: What happened?
      description: What you did, what you expected, and what the robot did. If it moved when it should not have, say that first.
    validations:
      required: true
  - type: input
    id: robot
    attributes:
      label: Robot
      description: Its make and model, and the model that you chose when you added it.
    validations:
      required: true
  - type: dropdown
    id: connection
    attributes:
      label: Connection
      options:
        - Bluetooth LE, through an adapter on the host
        - Bluetooth LE, through a proxy
        - Serial, on a local port
        - Serial, over the network
        - Bluetooth Classic
        - USB HID
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions of Home Assistant and Hobby Robots
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Make the problem happen, then open the robot's device page, choose **Download
        diagnostics** and drop the file here. It holds the last frames sent each way, so
        that we can replay them as a test. If the robot could not be added, say so instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: Any lines of Home Assistant's log that mention `hobby_robots`.
      render: text
