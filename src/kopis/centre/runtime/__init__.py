"""What runs beside the pages: workers, the outbox, deadlines, leases, webhooks and the health of links."""
