"""What game engines expect: channel packing, names, sizes, and the files that tie maps together."""
