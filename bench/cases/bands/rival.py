"""The same steps in SciPy, on the bridges of subset.json.  Fails unless the results agree.

The group is fitted in the paper's way, from one search a bridge.  That is less work than
markovhaz's fit, which passes over every bridge several times.
"""
import json
import sys
import time

import numpy as np
from scipy import optimize, special, stats

HORIZON = 50
N_DRAWS = 512
WEIGHTS = np.linspace(1, 0, 5)
CHANCES = np.array([0.025, 0.5, 0.975])
TARGET = 50


def shares_at(probabilities, age):
    step = np.diag(np.append(1 - probabilities, 1)) + np.diag(probabilities, 1)
    return np.linalg.matrix_power(step, age)[0]


def curves(probabilities, years):
    shares = np.zeros((years + 1, 5, probabilities.shape[1]))
    shares[0, 0] = 1
    for year in range(years):
        moved = probabilities * shares[year, :4]
        shares[year + 1] = shares[year]
        shares[year + 1, :4] -= moved
        shares[year + 1, 1:] += moved
    return shares


def own_logits(shares, age):
    def squares(logits):
        return np.sum((shares_at(special.expit(logits), age) - shares) ** 2)

    return optimize.minimize(squares, np.full(4, -3.5), method="Nelder-Mead",
                             options={"xatol": 1e-3, "fatol": 1e-10}).x


def own_band(shares, age, spread, deviates):
    means, factor, patches = spread

    def surprise(offsets):
        predicted = shares_at(special.expit(means + factor @ offsets), age)
        return offsets @ offsets / 2 - patches * shares @ np.log(predicted + 1e-6)

    mode = optimize.minimize(surprise, np.zeros(4), method="BFGS", options={"gtol": 1e-2})
    offsets = mode.x[:, None] + np.linalg.cholesky(mode.hess_inv) @ deviates[:4]
    drawn = curves(special.expit(means[:, None] + factor @ offsets), max(HORIZON, age))
    weights = special.softmax(patches * shares @ np.log(drawn[age] + 1e-6)
                              + np.sum(deviates[:4] ** 2 - offsets ** 2, axis=0) / 2)
    index = WEIGHTS @ drawn[:HORIZON + 1]
    variance = np.maximum(WEIGHTS ** 2 @ drawn[:HORIZON + 1] - index ** 2, 0)
    index = np.clip(index + deviates[4] * np.sqrt(variance / patches), 0, 1)
    order = np.argsort(index, axis=1)
    places = np.argmax(np.cumsum(weights[order], axis=1)[:, None, :] >= CHANCES[:, None], axis=2)
    return np.take_along_axis(index, np.take_along_axis(order, places, axis=1), axis=1)


def main():
    with open("subset.json", encoding="utf-8") as file:
        ours = json.load(file)
    bridges = [(np.array(b["shares"]) / sum(b["shares"]), b["age"]) for b in ours["bridges"]]
    triangle = ours["spread"]["covariance"]
    covariance = np.array([[triangle[max(i, j)][min(i, j)] for j in range(4)] for i in range(4)])
    spread = (np.array(ours["spread"]["means"]), np.linalg.cholesky(covariance),
              ours["spread"]["patches"])
    deviates = stats.norm.ppf(stats.qmc.Sobol(5, seed=0).random(N_DRAWS)).T

    started = time.perf_counter()
    logits = np.array([own_logits(*bridge) for bridge in bridges])
    fitted = time.perf_counter()
    bands = np.array([own_band(*bridge, spread, deviates) for bridge in bridges])
    seconds = (time.perf_counter() - started) / len(bridges)

    rates = np.array([b["rates"] for b in ours["bridges"]], dtype=float)
    full = np.array([shares.all() for shares, _ in bridges])
    rate_error = np.median(np.abs(special.expit(logits[full]) / rates[full] - 1))
    band_error = np.mean(np.abs(bands - np.array([b["band"] for b in ours["bridges"]])))
    print(f"SciPy takes {1000 * seconds:.1f} ms a bridge, "
          f"{1000 * (fitted - started) / len(bridges):.1f} of them to fit; "
          f"markovhaz takes {1000 * ours['seconds']:.3f} ms.")
    print(f"That is {seconds / ours['seconds']:.0f} times as fast, against a target of {TARGET}.")
    print(f"Probabilities differ by a median of {rate_error:.1e}, relative; "
          f"bands by a mean of {band_error:.4f}.")
    if rate_error > 1e-3 or band_error > 0.005:
        sys.exit("The results differ.")


main()
