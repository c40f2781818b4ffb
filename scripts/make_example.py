"""Write the tables of the built-in example: a synthetic fund that belongs to no insurer."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parent.parent / "app" / "example"

# EIOPA's euro spot rates of 2025-12-31 without the volatility adjustment, 1 to 20 years, in bp.
SPOT = [207.6, 216.3, 228.3, 238.6, 247.9, 256.5, 265.1, 272.4, 279.3, 286.3]
SPOT += [292.1, 297.5, 303.3, 307.6, 310.7, 313.3, 315.6, 317.6, 319.4, 320.9]

# Makeham's law, force of mortality a + b exp(c x), fitted to the French tables TH 00-02 and
# TF 00-02 by least squares on log qx from age 30 to 100.
MAKEHAM = {"male": (4.281e-4, 4.724e-5, 0.09127), "female": (4.308e-4, 6.935e-6, 0.10791)}


def model_points(rng):
    """Older contracts carry the higher guarantees, as they do in the French market."""
    count = 100
    seniority = np.minimum(rng.gamma(2.2, 5.5, count).astype(int), 34)
    policies = rng.integers(80, 520, count)
    reserve = policies * rng.lognormal(np.log(22_000 + 900 * seniority), 0.3)
    return {
        "id": np.arange(1, count + 1),
        "sex": rng.choice(["M", "F"], count),
        "age": np.clip(rng.normal(48 + 0.8 * seniority, 11), 22 + seniority, 88).astype(int),
        "seniority": seniority,
        "policies": policies,
        "reserve": (reserve * 1e9 / reserve.sum()).round(-2).astype(int),
        "guaranteed_rate": np.array([0, 0.005, 0.015, 0.025, 0.035])[
            np.digitize(seniority, [11, 17, 23, 29])
        ],
        "profit_share": np.where(seniority < 17, 0.85, 0.90),
        "loading": np.where(seniority < 7, 0.008, 0.007),
    }


def bonds(rng):
    maturity = np.concatenate([np.repeat(np.arange(1, 13), 2), [13, 14, 15, 17, 20, 25]])
    corporate = (np.arange(len(maturity)) % 2 == 1) & (maturity <= 12)
    coupon = (rng.uniform(0.015, 0.036, len(maturity)) + 0.005 * corporate).round(4)
    nominal = rng.uniform(0.7, 1.3, len(maturity))
    nominal = (nominal * 9.9e8 / nominal.sum()).round(-5)
    years = np.arange(1, 26)
    rates = np.interp(years, years[:20], SPOT) / 1e4
    prices = (1 + rates + np.where(corporate, 0.007, 0.003)[:, None]) ** -years
    flows = coupon[:, None] * (years <= maturity[:, None]) + (years == maturity[:, None])
    ratings = rng.choice(["A", "BBB"], len(maturity))
    return {
        "id": np.arange(1, len(maturity) + 1),
        "issuer": np.where(corporate, "corporate", "sovereign"),
        "rating": np.where(corporate, ratings, "AA"),
        "nominal": nominal.astype(int),
        "coupon_rate": coupon,
        "maturity": maturity,
        "market_value": (nominal * (flows * prices).sum(axis=1)).round(-2).astype(int),
        "book_value": (nominal * rng.uniform(0.98, 1.01, len(maturity))).round(-2).astype(int),
    }


def mortality(a, b, c):
    age = np.arange(121)
    qx = -np.expm1(-a - b * np.exp(c * (age + 0.5)))
    return {"age": age, "qx": np.where(age < 120, qx.round(6), 1.0)}


def main():
    rng = np.random.default_rng(2025)
    tables = {
        "model_points": model_points(rng),
        "bonds": bonds(rng),
        "assets": {
            "class": ["equity", "property", "cash"],
            "market_value": [120_000_000, 75_000_000, 25_000_000],
            "book_value": [100_000_000, 68_000_000, 25_000_000],
        },
        "lapses": {"seniority": [0, 4, 8, 9, 12], "rate": [0.02, 0.03, 0.08, 0.06, 0.045]},
        "curve": {"maturity": np.arange(1, 21), "rate": (np.array(SPOT) / 1e4).round(5)},
        **{f"mortality_{sex}": mortality(*law) for sex, law in MAKEHAM.items()},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
