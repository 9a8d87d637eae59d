"""What is printed. Each report builds one structure, and each format has one writer of it."""
