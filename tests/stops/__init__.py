"""A stop is proven, and Moving is true: one test for each way that they can fail."""
