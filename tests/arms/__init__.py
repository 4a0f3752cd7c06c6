"""Moving an arm's tip, and recording it by hand."""
