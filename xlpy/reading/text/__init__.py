"""What a cell's text says: its words in each language, its numbers and their units."""
