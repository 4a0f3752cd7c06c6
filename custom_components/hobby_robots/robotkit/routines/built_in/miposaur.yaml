# All turn on the spot, and end on the green that the toy shows when it is connected.
models: [miposaur]
routines:
  dance:
    - { duration: 0.4, lamp: [255, 0, 0], sound: beatbox_1 }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.8, drive: { direction: spin_right, speed: 30 }, lamp: [0, 0, 255] }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 }, lamp: [255, 255, 0] }
    - { duration: 0.4 }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 }, lamp: [255, 0, 0] }
    - { duration: 0.8, drive: { direction: spin_left, speed: 30 }, lamp: [0, 0, 255] }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 }, lamp: [255, 255, 0] }
    - { duration: 0.4, sound: excited_woohoo_2 }
    - { duration: 1.2, drive: { direction: spin_left, speed: 40 }, lamp: [255, 0, 0] }
    - { duration: 0.3 }
    - { duration: 1.2, drive: { direction: spin_right, speed: 40 }, lamp: [0, 0, 255] }
    - { duration: 1, lamp: [0, 255, 0], sound: victory_1 }
  spin:
    - { duration: 0.3, lamp: [0, 0, 255], sound: excited_woohoo_2 }
    - { duration: 2.3, drive: { direction: spin_right, speed: 40 } }
    - { duration: 0.5, lamp: [0, 255, 0] }
  wiggle:
    - { duration: 0.3, lamp: [255, 255, 0], sound: laugh_1 }
    - { duration: 0.2, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.2, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.3, lamp: [0, 255, 0] }
