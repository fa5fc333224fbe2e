"""Which change cures a panel, and how little of it will do."""
