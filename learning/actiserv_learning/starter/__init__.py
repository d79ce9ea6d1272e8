"""The starter: one set for any device, carried anywhere, made from openly licensed recordings.

`corpus` reads them, `pool` varies them, `training` fits a set, and `trials` scores sets on sources
that they have not seen. Trainers use `sample`, which needs no corpus.
"""
