"""From a turbine's ledgers to its result: reliability, remaining life, risk, and the remarks beside them.

`assessment.assess` is the way in. It takes these steps:

1. `forecast` fits the damage rates to expect of time that was not measured.
2. `wear` adds up each component's damage, chapter by chapter. A chapter is the time between two maintenance events.
3. `outlook` turns damage and rates into life and risk, and `weather` and `ranges` give their 90 % ranges.
4. `remarks` and `caveats` write the warnings and notes.

`fleet` then adds what depends on the whole park. A class with a plural name, such as `Wears`, holds arrays with a row
for each of several moments, so that a whole history, or a batch of turbines, is worked out at once.
"""
