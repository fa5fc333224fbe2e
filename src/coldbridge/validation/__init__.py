"""The validation cases of standards, which the command `validate` and the tests share."""
