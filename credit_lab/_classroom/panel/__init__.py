"""How any lab works. What each lab shows is declared in `credit_lab.labs`.

Read `spec` first: it says what a lab is made of. `lab` brings one to life.
"""
