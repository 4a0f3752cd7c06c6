# The right arm alone, out to the side and clear of the head. It ends as it stands.
models: [alpha1]
routines:
  wave:
    - duration: 1.5
      angles: { right_shoulder_pitch: 90, right_shoulder_roll: 130, right_elbow: 90 }
    - { duration: 0.5, angles: { right_shoulder_roll: 145, right_elbow: 110 } }
    - { duration: 0.5, angles: { right_shoulder_roll: 120, right_elbow: 75 } }
    - { duration: 0.5, angles: { right_shoulder_roll: 145, right_elbow: 110 } }
    - { duration: 0.5, angles: { right_shoulder_roll: 120, right_elbow: 75 } }
    - { duration: 1, angles: { right_shoulder_roll: 90, right_elbow: 90 } }
