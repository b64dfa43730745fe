"""The classroom's machinery: the labs' panel, the marker and the student's copy. No mathematics."""
