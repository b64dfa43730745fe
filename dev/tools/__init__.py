"""Scripts that keep the committed outputs and pictures in step with the code."""
