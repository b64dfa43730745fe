"""What carries over from one day to the next: the exercises solved, and the student's own model."""
