"""Master problems: models that grow by the rows which their solutions violate."""
