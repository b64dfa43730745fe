"""The student's copy of the course: made on the first start, and kept up to date on later ones."""
