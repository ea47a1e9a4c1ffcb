"""Finds the matrices and lists of legs in a book, and chooses among them."""
