blueprint:
  name: Robots stop when everyone leaves
  description: When the last person leaves, every connected robot stops.
  domain: automation
  author: Hobby Robots
  input:
    zone:
      name: Zone
      default: zone.home
      selector:
        entity:
          filter:
            domain: zone

triggers:
  - trigger: numeric_state
    entity_id: !input zone
    below: 1

actions:
  - action: hobby_robots.stop

mode: queued
