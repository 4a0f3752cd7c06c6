"""Talks to hobby robots. Imports nothing from Home Assistant."""

# What a program may import, and every later release keeps: the names without a leading
# underscore in these modules. A star stands for one part of a name. Of a `Robot`,
# only `can`, `do`, `stop`, `state`, `events` and `local_time` are public, and of
# what `can` holds, all but the constructors.
PUBLIC_MODULES = (
    "animations",
    "capabilities",
    "connection",
    "controls",
    "driving",
    "errors",
    "joints",
    "links",
    "links.*",
    "model",
    "motion",
    "outbox",
    "probe",
    "robot",
    "robots",
    "robots.*",
    "robots.*.*protocol",
    "routines.files",
    "routines.files.*",
    "routines.library",
    "routines.repertoire",
    "routines.routine",
    "settings",
    "sounds",
    "state",
)
