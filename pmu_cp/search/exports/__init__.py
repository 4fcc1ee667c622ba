"""Write a complete model in the file formats of other solvers."""
