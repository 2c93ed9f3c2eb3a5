"""The commander's plan of radio nets at the scene of an incident."""
