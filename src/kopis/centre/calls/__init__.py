"""Voice calls, as the centre's telephone system reports them."""
