drive:
  target:
    entity:
      integration: hobby_robots
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: direction
          options:
            - forward
            - backward
            - left
            - right
            - spin_left
            - spin_right
    speed:
      default: 50
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: '%'
    duration:
      default: 1
      selector:
        number:
          min: 0.1
          max: 30
          step: 0.1
          unit_of_measurement: s
    wait:
      default: true
      selector:
        boolean:

drive_crazy:
  target:
    entity:
      integration: hobby_robots
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: direction
          options:
            - forward
            - backward
            - left
            - right
            - spin_left
            - spin_right
    speed:
      default: 50
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: '%'
    duration:
      default: 1
      selector:
        number:
          min: 0.1
          max: 30
          step: 0.1
          unit_of_measurement: s
    wait:
      default: true
      selector:
        boolean:

drive_timed:
  target:
    entity:
      integration: hobby_robots
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: direction
          options:
            - forward
            - backward
    speed:
      default: 50
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: '%'
    duration:
      default: 1
      selector:
        number:
          min: 0.01
          max: 1.78
          step: 0.01
          unit_of_measurement: s
    wait:
      default: true
      selector:
        boolean:

drive_distance:
  target:
    entity:
      integration: hobby_robots
  fields:
    distance:
      required: true
      example: 50
      selector:
        number:
          min: -1000
          max: 1000
          unit_of_measurement: cm
          mode: box
    speed:
      default: 50
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: '%'
    wait:
      default: true
      selector:
        boolean:

turn:
  target:
    entity:
      integration: hobby_robots
  fields:
    angle:
      required: true
      example: 90
      selector:
        number:
          min: -3600
          max: 3600
          unit_of_measurement: °
          mode: box
    speed:
      default: 50
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: '%'
    wait:
      default: true
      selector:
        boolean:

stop:
  target:
    entity:
      integration: hobby_robots

move_servo:
  target:
    entity:
      integration: hobby_robots
  fields:
    servo:
      required: true
      example: gripper
      selector:
        text:
    angle:
      selector:
        number:
          min: -75
          max: 360
          step: 0.1
          unit_of_measurement: °
          mode: box
    position:
      selector:
        number:
          min: -75
          max: 2500
          mode: box
    duration:
      default: 1
      selector:
        number:
          min: 0.02
          max: 30
          step: 0.01
          unit_of_measurement: s
          mode: box
    wait:
      default: true
      selector:
        boolean:

move_servos:
  target:
    entity:
      integration: hobby_robots
  fields:
    angles:
      example: '{"base": 90, "elbow": 45}'
      selector:
        object:
    positions:
      example: '{"6": 1500}'
      selector:
        object:
    duration:
      default: 1
      selector:
        number:
          min: 0.02
          max: 30
          step: 0.01
          unit_of_measurement: s
          mode: box
    wait:
      default: true
      selector:
        boolean:

move_to:
  target:
    entity:
      integration: hobby_robots
  fields:
    x:
      required: true
      example: 20
      selector:
        number:
          min: -400
          max: 400
          step: 0.1
          unit_of_measurement: cm
          mode: box
    y:
      required: true
      example: 0
      selector:
        number:
          min: -400
          max: 400
          step: 0.1
          unit_of_measurement: cm
          mode: box
    z:
      required: true
      example: 10
      selector:
        number:
          min: -400
          max: 400
          step: 0.1
          unit_of_measurement: cm
          mode: box
    pitch:
      example: -30
      selector:
        number:
          min: -180
          max: 180
          step: 0.1
          unit_of_measurement: °
          mode: box
    duration:
      default: 1
      selector:
        number:
          min: 0.02
          max: 30
          step: 0.01
          unit_of_measurement: s
          mode: box
    wait:
      default: true
      selector:
        boolean:

hold_servos:
  target:
    entity:
      integration: hobby_robots
  fields:
    servos:
      selector:
        text:
          multiple: true

play_animation:
  target:
    entity:
      integration: hobby_robots
  fields:
    animation:
      required: true
      example: '3'
      selector:
        text:
    repeat:
      default: 1
      selector:
        number:
          min: 0
          max: 255
          mode: box
    wait:
      default: true
      selector:
        boolean:

set_animation_speed:
  target:
    entity:
      integration: hobby_robots
  fields:
    speed:
      required: true
      example: 100
      selector:
        number:
          min: 10
          max: 500
          unit_of_measurement: '%'
    animation:
      selector:
        text:

play_sound:
  target:
    entity:
      integration: hobby_robots
  fields:
    sound:
      required: true
      example: roar_1
      selector:
        text:
          multiple: true
    pause:
      default: 0
      selector:
        number:
          min: 0
          max: 7.65
          step: 0.01
          unit_of_measurement: s
          mode: box
    repeat:
      default: 1
      selector:
        number:
          min: 1
          max: 255
          mode: box

nudge_camera:
  target:
    entity:
      integration: hobby_robots
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: camera_direction
          options:
            - up
            - down
            - left
            - right
    duration:
      default: 0.3
      selector:
        number:
          min: 0.1
          max: 4
          step: 0.1
          unit_of_measurement: s
    wait:
      default: true
      selector:
        boolean:

blink_lamp:
  target:
    entity:
      integration: hobby_robots
  fields:
    rgb_color:
      required: true
      selector:
        color_rgb:
    on_time:
      default: 0.5
      selector:
        number:
          min: 0.02
          max: 5.1
          step: 0.02
          unit_of_measurement: s
    off_time:
      default: 0.5
      selector:
        number:
          min: 0.02
          max: 5.1
          step: 0.02
          unit_of_measurement: s

blink_eyes:
  target:
    entity:
      integration: hobby_robots
  fields:
    on_time:
      default: 0.2
      selector:
        number:
          min: 0.01
          max: 2.04
          step: 0.01
          unit_of_measurement: s
    off_time:
      default: 0.2
      selector:
        number:
          min: 0.01
          max: 2.04
          step: 0.01
          unit_of_measurement: s
    count:
      default: 3
      selector:
        number:
          min: 1
          max: 255
          mode: box

send_ir_code:
  target:
    entity:
      integration: hobby_robots
  fields:
    code:
      required: true
      example: 4660
      selector:
        number:
          min: 0
          max: 4294967295
          mode: box
    bits:
      default: 32
      selector:
        number:
          min: 1
          max: 32
    power:
      default: 60
      selector:
        number:
          min: 1
          max: 120

detect_robots:
  target:
    entity:
      integration: hobby_robots
  fields:
    own_id:
      required: true
      example: 1
      selector:
        number:
          min: 0
          max: 255
          mode: box
    power:
      default: 60
      selector:
        number:
          min: 1
          max: 120

set_clap_gap:
  target:
    entity:
      integration: hobby_robots
  fields:
    gap:
      required: true
      example: 500
      selector:
        number:
          min: 0
          max: 65535
          mode: box

write_user_byte:
  target:
    entity:
      integration: hobby_robots
  fields:
    address:
      required: true
      selector:
        number:
          min: 32
          max: 47
          mode: box
    value:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box

read_user_byte:
  target:
    entity:
      integration: hobby_robots
  fields:
    address:
      required: true
      example: 32
      selector:
        number:
          min: 0
          max: 255
          mode: box

read_settings:
  target:
    entity:
      integration: hobby_robots

set_alarm:
  target:
    entity:
      integration: hobby_robots
  fields:
    time:
      required: true
      selector:
        time:
    animation:
      selector:
        text:
    daily:
      default: false
      selector:
        boolean:
    enabled:
      default: true
      selector:
        boolean:

read_alarm:
  target:
    entity:
      integration: hobby_robots

read_positions:
  target:
    entity:
      integration: hobby_robots

read_offsets:
  target:
    entity:
      integration: hobby_robots
  fields:
    servos:
      selector:
        text:
          multiple: true

read_servo_versions:
  target:
    entity:
      integration: hobby_robots
  fields:
    servos:
      selector:
        text:
          multiple: true

read_angles:
  target:
    entity:
      integration: hobby_robots
  fields:
    servos:
      selector:
        text:
          multiple: true
    confirm:
      required: true
      selector:
        boolean:

release_servos:
  target:
    entity:
      integration: hobby_robots
  fields:
    servos:
      selector:
        text:
          multiple: true
    confirm:
      required: true
      selector:
        boolean:

record_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    name:
      required: true
      example: Pour
      selector:
        text:
    duration:
      default: 60
      selector:
        number:
          min: 1
          max: 300
          step: 1
          unit_of_measurement: s
          mode: box
    countdown:
      default: 3
      selector:
        number:
          min: 0
          max: 30
          step: 1
          unit_of_measurement: s
          mode: box
    servos:
      selector:
        text:
          multiple: true
    overwrite:
      default: false
      selector:
        boolean:
    confirm:
      required: true
      selector:
        boolean:

write_offsets:
  target:
    entity:
      integration: hobby_robots
  fields:
    offsets:
      required: true
      example: '{"right_knee": -3}'
      selector:
        object:
    confirm:
      required: true
      selector:
        boolean:

erase_animations:
  target:
    entity:
      integration: hobby_robots
  fields:
    confirm:
      required: true
      selector:
        boolean:

reset_odometer:
  target:
    entity:
      integration: hobby_robots
  fields:
    confirm:
      required: true
      selector:
        boolean:

fall_over:
  target:
    entity:
      integration: hobby_robots
  fields:
    direction:
      default: forward
      selector:
        select:
          translation_key: direction
          options:
            - forward
            - backward
    confirm:
      required: true
      selector:
        boolean:

play_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:
    repeat:
      default: 1
      selector:
        number:
          min: 0
          max: 255
          mode: box
    speed:
      default: 100
      selector:
        number:
          min: 10
          max: 500
          unit_of_measurement: '%'
          mode: box
    wait:
      default: true
      selector:
        boolean:

add_routine_frame:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:
    duration:
      default: 1
      selector:
        number:
          min: 0
          max: 300
          step: 0.01
          unit_of_measurement: s
          mode: box
    from_servos:
      default: true
      selector:
        boolean:
    confirm:
      default: false
      selector:
        boolean:

save_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    name:
      required: true
      example: Wave
      selector:
        text:
    frames:
      required: true
      example: '[{"duration": 1, "angles": {"base": 45}}, {"duration": 1, "angles":
        {"base": 135}}]'
      selector:
        object:
    units:
      selector:
        select:
          options:
            - pwm
            - bus
            - degrees
          translation_key: units
    overwrite:
      default: false
      selector:
        boolean:

import_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    name:
      example: Wave
      selector:
        text:
    file:
      required: true
      example: wave.rob
      selector:
        text:
    overwrite:
      default: false
      selector:
        boolean:

list_routines:
  target:
    entity:
      integration: hobby_robots

export_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:

rename_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:
    name:
      required: true
      example: Hello
      selector:
        text:

delete_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:

store_routine:
  target:
    entity:
      integration: hobby_robots
  fields:
    routine:
      required: true
      example: Wave
      selector:
        text:
    group:
      required: true
      selector:
        number:
          min: 0
          max: 255
          mode: box
    confirm:
      required: true
      selector:
        boolean:
