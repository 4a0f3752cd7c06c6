# The gripper is left alone, so that nothing is dropped. Sources disagree on which way
# a LeArm's wrist counts, so it only swings evenly about the middle.
models: [learm, learm_ai, xarm]
routines:
  wave:
    - { duration: 2.5, angles: { shoulder: 90, elbow: 90, wrist_pitch: 90 } }
    - { duration: 0.5, angles: { elbow: 82, wrist_pitch: 65 } }
    - { duration: 0.8, angles: { elbow: 98, wrist_pitch: 115 } }
    - { duration: 0.8, angles: { elbow: 82, wrist_pitch: 65 } }
    - { duration: 0.8, angles: { elbow: 98, wrist_pitch: 115 } }
    - { duration: 0.5, angles: { elbow: 90, wrist_pitch: 90 } }
  bow:
    - { duration: 2.5, angles: { shoulder: 90, elbow: 90, wrist_pitch: 90 } }
    - { duration: 1.5, angles: { shoulder: 105, elbow: 60 } }
    - { duration: 0.7 }
    - { duration: 1.5, angles: { shoulder: 90, elbow: 90 } }
  home:
    - duration: 2.5
      angles: { base: 90, shoulder: 90, elbow: 90, wrist_pitch: 90, wrist_roll: 90 }
