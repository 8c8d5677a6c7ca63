"""The parts of reading dates from text: their words, their forms, and the cells that share a form."""
