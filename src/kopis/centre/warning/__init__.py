"""The warning centre of JSVV: the register of devices, orders to them, and proof that they sounded."""
