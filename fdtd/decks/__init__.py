"""NEC-2 decks, read into simulations. docs/nec-decks.md says what each card becomes."""
