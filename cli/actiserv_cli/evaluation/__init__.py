"""The accuracy protocol, its figures and its report."""
