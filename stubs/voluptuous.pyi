# Home Assistant aliases voluptuous to probatio when it starts.
from probatio import *  # noqa: F403
