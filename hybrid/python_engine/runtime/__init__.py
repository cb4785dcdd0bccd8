"""What generated Python runs on."""
