"""From a turbine's ledgers to its result: reliability, remaining life, risk, and the remarks beside them.

The ways in are `assessment.assess` for one turbine, and `assess_all`, which a poll uses. They take these steps:

1. `forecast` fits the damage rates to expect of time that was not measured.
2. `wear` adds up each component's damage, chapter by chapter. A chapter is the time between two maintenance events.
3. `_prognosis` turns damage and rates into reliability, life and risk, with the help of `outlook`. `weather` and
   `ranges` give the 90 % ranges of life and risk.
4. `remarks` and `caveats` write the warnings and notes.

`fleet` then adds what depends on the whole park. A class with a plural name, such as `Wears`, holds arrays with a row
for each of several moments, so that a whole history, or a batch of turbines, is worked out at once.
"""
