"""What commit 27200b6 released: its stored state, and all that a program may rely on."""
