"""A chain, from any of the forms in which people and programs write one."""
