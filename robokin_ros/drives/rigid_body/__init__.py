"""The motor model `rigid_body`: motors that carry the coupled arm under gravity."""
