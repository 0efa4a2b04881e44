"""Writes the tutorial's bridges.csv to the standard output: invented bridges, recorded as untidily as real ones."""
import random

GRADES = ['very good', 'good', 'fair', 'poor', 'very poor']
WORSENING = [0.12, 0.09, 0.08, 0.07, 0]  # the probability of losing a grade in a year
REPAIRING = [0, 0, 0.02, 0.08, 0.2]

chance = random.Random(1)
print('Bridge inspections 2008 to 2024 (simulated)\n\nBridge no.;Inspected on;Condition;Deck area;Year built;Site')
for number in range(1, 501):
    built, area, on_coast = chance.randint(1960, 2006), 40 + 900 * chance.random() ** 2, chance.random() < 0.3
    state = 0
    for year in range(built, 2025):
        if chance.random() < REPAIRING[state]:
            state = chance.choice([0, 1])
        elif chance.random() < WORSENING[state] * (1.6 if on_coast else 1):
            state += 1
        if year < 2008 or (year + number) % 3:
            continue
        seen = min(max(state + chance.choices([-1, 0, 1], [4, 92, 4])[0], 0), 4)
        grade = chance.choices([GRADES[seen], GRADES[seen].capitalize(), 'n/a', 'see note'], [900, 90, 8, 2])[0]
        print(f'{number:04}' if year < 2016 else number, f'{chance.randint(1, 28):02}.{chance.randint(4, 10):02}.{year}',
              grade, f'{area:.1f}'.replace('.', ','), built, 'coast' if on_coast else 'inland', sep=';')
