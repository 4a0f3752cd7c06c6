"""The promises, tried with random actions, reports, faults and time."""
