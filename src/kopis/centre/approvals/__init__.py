"""Type approval (JSVV chapter 9): which types of device may be connected, and the papers that say so."""
