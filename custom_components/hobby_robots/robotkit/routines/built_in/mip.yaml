# All turn on the spot, and end on the green that the toy shows when it is connected.
models: [mip]
routines:
  dance:
    - { duration: 0.4, lamp: [255, 0, 0], sound: mip_music }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.8, drive: { direction: spin_right, speed: 30 }, lamp: [0, 0, 255] }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 }, lamp: [255, 255, 0] }
    - { duration: 0.4 }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 }, lamp: [255, 0, 0] }
    - { duration: 0.8, drive: { direction: spin_left, speed: 30 }, lamp: [0, 0, 255] }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 }, lamp: [255, 255, 0] }
    - { duration: 0.4, sound: mip_wheee }
    - { duration: 1.2, drive: { direction: spin_left, speed: 40 }, lamp: [255, 0, 0] }
    - { duration: 0.3 }
    - { duration: 1.2, drive: { direction: spin_right, speed: 40 }, lamp: [0, 0, 255] }
    - { duration: 1, lamp: [0, 255, 0], sound: mip_oh_yeah }
  spin:
    - { duration: 0.3, lamp: [0, 0, 255], sound: mip_wheee }
    - { duration: 2.3, drive: { direction: spin_right, speed: 40 } }
    - { duration: 0.5, lamp: [0, 255, 0] }
  wiggle:
    - { duration: 0.3, lamp: [255, 255, 0], sound: mood_giddy }
    - { duration: 0.2, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.2, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.3, lamp: [0, 255, 0] }
