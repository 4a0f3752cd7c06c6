"""For each family: its body as a bystander sees it, and the orders that it gets."""
