"""The radio's pages, and its panels on the board and in the frame."""
