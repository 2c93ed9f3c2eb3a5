"""An order, from the request to its proof, its STOP and its end."""
