open:
write:
play:
vitals:
watch_loop:
watch_writes:
