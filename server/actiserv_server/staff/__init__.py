"""Those who run a study, and what each of them may do."""
