"""The study of remedies finds which changes cure a panel's flags and failed checks, and how little of each will do."""
