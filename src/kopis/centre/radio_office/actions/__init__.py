"""Article numbers are those of "Řád analogové rádiové sítě HZS ČR a součinnosti v IZS"."""
