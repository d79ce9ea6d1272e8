"""The jobs table, which is the truth about background work, with or without a broker."""
