"""Arms: moving the tip to a point or by a stick, and recording by hand."""
