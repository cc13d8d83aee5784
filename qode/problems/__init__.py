"""The equations that qode takes."""
