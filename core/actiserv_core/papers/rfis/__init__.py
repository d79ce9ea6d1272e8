"""Recurrent fuzzy inference, from Berchtold, Budde, Gordon, Schmidtke and Beigl: ActiServ:
Activity Recognition Service for Mobile Phones.
"""
