# All turn on the spot, at the slower of its two rates. Its own Bluetooth has neither
# the tones nor the head's pan, so those are left out there.
models: [v2p2, v2p2_hc05]
routines:
  dance:
    - { duration: 0.6, sound: [tone_1, tone_3, tone_5], angles: { head_tilt: 20, head_pan: 0 } }
    - { duration: 0.6, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.5, sound: [tone_5], angles: { head_tilt: 0, head_pan: 25 } }
    - { duration: 1.2, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.5, sound: [tone_3], angles: { head_tilt: 30, head_pan: -25 } }
    - { duration: 1.2, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.5, sound: [tone_5], angles: { head_tilt: 0, head_pan: 25 } }
    - { duration: 0.6, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.8, sound: [tone_3, tone_5, tone_8], angles: { head_tilt: 20, head_pan: 0 } }
  spin:
    - { duration: 0.5, sound: [tone_1, tone_3, tone_5] }
    - { duration: 5.5, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.5, sound: [tone_8] }
  wiggle:
    - { duration: 0.4, sound: [tone_5, tone_7] }
    - { duration: 0.4, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.8, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.8, drive: { direction: spin_left, speed: 30 } }
    - { duration: 0.4, drive: { direction: spin_right, speed: 30 } }
    - { duration: 0.4, sound: [tone_7, tone_5] }
