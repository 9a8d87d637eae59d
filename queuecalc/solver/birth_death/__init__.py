"""Birth-death processes. Start at product_form.py."""
