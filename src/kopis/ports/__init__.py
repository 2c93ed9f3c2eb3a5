"""The asyncio ends of real wires."""
