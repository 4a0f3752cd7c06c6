# All turn on the spot: a car that is deaf for a second would run on too far. It has to
# stand for its lamp and its horn, so those come between the moves.
models: [yahboom_arduino, yahboom_pi, yahboom_pi_python, yahboom_tank]
routines:
  dance:
    - { duration: 0.3, lamp: [255, 0, 0] }
    - { duration: 0.4, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.8, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.4, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.3, lamp: [0, 0, 255] }
    - { duration: 0.4, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.8, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.3, lamp: [255, 255, 0] }
    - { duration: 1.2, drive: { direction: spin_left, speed: 50 } }
    - { duration: 1.2, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.5, sound: horn }
    - { duration: 0.2, lamp: [0, 0, 0] }
  spin:
    - { duration: 0.3, lamp: [0, 0, 255] }
    - { duration: 2.5, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.5, sound: horn }
    - { duration: 0.2, lamp: [0, 0, 0] }
  wiggle:
    - { duration: 0.3, lamp: [255, 255, 0] }
    - { duration: 0.2, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.4, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 50 } }
    - { duration: 0.2, drive: { direction: spin_left, speed: 50 } }
    - { duration: 0.5, sound: horn }
    - { duration: 0.2, lamp: [0, 0, 0] }
