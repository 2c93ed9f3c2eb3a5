"""The hand-over of a shift, and the notes that stand from one shift to the next."""
