"""A modem, an SMS gateway, a mail server and another system's endpoint, and the phones behind them."""
