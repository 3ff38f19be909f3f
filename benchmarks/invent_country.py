"""Writes the invented breaches, probabilities, sections and projects. Only the lines and norms are real."""

import numpy as np
import pandas as pd

from dijkring import data
from dijkring.registers import trajectory_register

TITLE = "Invented figures on the real trajectories. They are no LIWO or assessment results."
_KM_PER_LOCATION = 5.6
# How much of a trajectory's probability each mechanism has, on average.
_MECHANISMS = {"STPH": 0.5, "STBI": 0.25, "GEKB": 0.15, "STBU": 0.05, "ZST": 0.05}
_WITH_SECTIONS = ["15-1", "15-2", "16-1", "16-2", "43-6"]


def invent(seed: int = 2017) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng, rows, assessed = np.random.default_rng(seed), [], []
    counted = trajectory_register.register().query("counts")
    for key, trajectory in counted.iterrows():
        limit, f_e = trajectory["lower_limit"], rng.choice([0.1, 0.25, 0.45, 0.55, 0.75])
        if rng.random() < 0.85:
            assessed.append((key, f"{min(limit * rng.lognormal(0.9, 1.2), 0.05):.4e}", f_e))
        if rng.random() < 0.02:
            continue
        # Strict norms were set where tolls are high.
        usual_toll = 0.35 * limit**-0.75 * rng.lognormal(0, 0.5)
        count = max(round(trajectory["length_km"] / _KM_PER_LOCATION), 1)
        for number in range(count):
            point = trajectory_register.lines()[key].interpolate((number + 0.5) / count, normalized=True)
            x, y = rng.normal([point.x, point.y], 15).round(2)
            toll = usual_toll * rng.lognormal(0, 0.6)
            for step in (-1, 0, 1, 2)[: 3 + (rng.random() < 0.35)]:
                deaths, years = toll * 1.6**step * rng.lognormal(0, 0.1), round(10.0**step / limit)
                area = f"Dijkring {trajectory['ring_id']}" if rng.random() < 0.97 else "Verzonnen gebied"
                damage = round((deaths + 1) * rng.lognormal(np.log(6e6), 0.3))
                rows.append(
                    ("B", f"Verzonnen {key} {chr(65 + number)}", x, y, years, area, damage, round(deaths))
                )
    rows += [
        ("C", "Verzonnen boezemkade", 118400.25, 462300.5, 100, "Verzonnen polder", 14_300_000, 0),
        ("A", "Verzonnen uiterwaard", 187250.75, 430900.5, 10, "Verzonnen rivier", 2_100_000, 0),
        ("B", "Verzonnen ver van de dijk", 190125.5, 465250.25, 1000, "Verzonnen gebied", 95_000_000, 12),
    ]
    headers = [
        "Type overstroming",
        "Naam doorbraaklocatie",
        "x-coordinaten doorbraaklocatie",
        "y-coordinaten doorbraaklocatie",
        "Overschrijdingsfrequentie",
        "Gebiedsnaam",
        "Totaal schade",
        "Totaal slachtoffers",
    ]
    breaches = pd.DataFrame(rows, columns=headers)
    breaches.insert(0, "Scenario ID", 900_001 + breaches.index)
    return breaches, pd.DataFrame(assessed, columns=["traject", "overstromingskans", "evacuatiefractie"])


def invent_projects(count: int, dated: bool, seed: int = 2050) -> pd.DataFrame:
    """Works on that country's trajectories, the weakest likeliest. A dated one has a trajectory to itself."""
    rng, rows = np.random.default_rng([seed, dated]), []
    breaches, assessed = invent()
    counted = trajectory_register.register().query("counts")
    has_breaches = counted.index.isin(breaches["Naam doorbraaklocatie"].str.split().str[1])
    listed = counted[has_breaches].join(assessed.set_index("traject")["overstromingskans"].astype(float))
    weakness = (listed["overstromingskans"] / listed["lower_limit"]).fillna(1).clip(0.3, 5)
    places = rng.choice(listed.index, count, replace=not dated, p=weakness / weakness.sum())
    for number, key in enumerate(places, 1):
        length, limit = listed.at[key, "length_km"], listed.at[key, "lower_limit"]
        cost, duration = round(max(length, 2) * rng.lognormal(np.log(4), 0.5), 1), int(rng.integers(2, 8))
        if dated:
            start = int(rng.integers(2025, 2050))
            at_most = np.fmin(limit, listed.at[key, "overstromingskans"])
            after = f"1/{float(f'{rng.choice([2, 3, 5]) / at_most:.1g}'):.0f}"
            rows.append((f"Verzonnen project {number}", key, f"{start}-{start + duration}", after, cost))
        elif rng.random() < 0.75:
            rows.append(
                (f"Verzonnen versterking {number}", key, rng.choice([0.1, 0.2, 0.3]), 1, cost, duration)
            )
        else:
            shelters = f"Verzonnen vluchtplaatsen {number}"
            rows.append((shelters, key, 1, rng.choice([0.5, 0.7]), round(cost / 3, 1), duration))
    effects = (
        ["Planning", "Overstromingskans na versterking"] if dated else ["Kansfactor", "Slachtofferfactor"]
    )
    timing = [] if dated else ["Uitvoeringsduur (jaar)"]
    return pd.DataFrame(rows, columns=["Maatregel", "Traject", *effects, "Kosten (mln euro)", *timing])


def invent_sections(count: int, trajectories: list[str], seed: int = 2023) -> pd.DataFrame:
    """So many sections on each trajectory, a column for each mechanism. They give about its probability."""
    rng, rows = np.random.default_rng(seed), []
    register = trajectory_register.register()
    assessed = invent()[1].set_index("traject")["overstromingskans"].astype(float)
    for key in trajectories:
        weights = rng.lognormal(0, 1.5, (count, len(_MECHANISMS))) * list(_MECHANISMS.values())
        probabilities = assessed.get(key, register.at[key, "lower_limit"]) * weights / weights.sum()
        lengths = register.at[key, "length_km"] * rng.dirichlet(np.full(count, 8))
        for number, (length, own) in enumerate(zip(lengths, probabilities, strict=True), 1):
            rows.append((key, f"V{number:02}", round(length, 3), *(float(f"{one:.3g}") for one in own)))
    return pd.DataFrame(rows, columns=["Traject", "Dijkvak", "Lengte (km)", *_MECHANISMS])


def invent_reassessment(sections: pd.DataFrame) -> pd.DataFrame:
    """The sections of 16-1, with a new weak spot for piping, and the weakest slope mended."""
    own = sections[sections["Traject"] == "16-1"].set_index("Dijkvak", drop=False)
    own.at["V07", "STPH"] = float(f"{20 * own['STPH'].max():.3g}")
    own.at[own["STBI"].idxmax(), "STBI"] = 1e-8
    return own


def invent_section_works(sections: pd.DataFrame, seed: int = 2030) -> pd.DataFrame:
    """An undated work for each of these sections."""
    rng, count = np.random.default_rng(seed), len(sections)
    works = {
        "Maatregel": "Verzonnen versterking " + sections["Traject"] + " " + sections["Dijkvak"],
        "Traject": sections["Traject"],
        "Dijkvak": sections["Dijkvak"],
        "Kansfactor": rng.choice([0.001, 0.01, 0.02], count),
        "Kosten (mln euro)": (sections["Lengte (km)"] * rng.lognormal(np.log(12), 0.4, count)).round(1),
        "Uitvoeringsduur (jaar)": rng.integers(2, 6, count),
    }
    return pd.DataFrame(works)


def invent_plans(projects: pd.DataFrame, seed: int = 2040) -> dict[str, pd.DataFrame]:
    """Three plans on top of these dated projects: ten years later, with shelters, and all up to the law."""
    rng, (breaches, assessed) = np.random.default_rng(seed), invent()
    years = projects["Planning"].str.split("-", expand=True).astype(int) + 10
    delay = projects.assign(Planning=years[0].astype(str) + "-" + years[1].astype(str))

    register = trajectory_register.register().join(
        assessed.set_index("traject")["overstromingskans"].astype(float)
    )
    tolls = breaches.groupby(breaches["Naam doorbraaklocatie"].str.split().str[1])[
        "Totaal slachtoffers"
    ].mean()
    riskiest = (register["overstromingskans"] * tolls).nlargest(40).index
    shelters = {
        "Maatregel": "Verzonnen vluchtplaatsen " + riskiest,
        "Traject": riskiest,
        "Planning": [f"{start}-{start + 3}" for start in rng.integers(2026, 2032, len(riskiest))],
        "Slachtofferfactor": 0.5,
        "Kosten (mln euro)": rng.lognormal(np.log(25), 0.4, len(riskiest)).round(1),
    }

    # These would be over their limit in 2050, at a growth of 1% a year.
    weak = register[register["overstromingskans"] * 1.01**25 > register["lower_limit"]]
    names = projects.set_index("Traject")["Maatregel"].reindex(weak.index)
    law = {
        "Maatregel": names.fillna("Verzonnen versterking " + weak.index.to_series()),
        "Traject": weak.index,
        "Planning": [f"{start}-{start + 5}" for start in rng.integers(2026, 2045, len(weak))],
        "Overstromingskans na versterking": [f"1/{1 / limit:.0f}" for limit in weak["lower_limit"]],
        "Zichtjaar": 2075,
        "Kosten (mln euro)": (
            weak["length_km"].clip(lower=2) * rng.lognormal(np.log(5), 0.4, len(weak))
        ).round(1),
    }
    return {
        "measures-plan-delay": delay,
        "measures-plan-shelters": pd.DataFrame(shelters),
        "measures-plan-law": pd.DataFrame(law),
    }


def invent_climates(seed: int = 2100) -> pd.DataFrame:
    """Each assessed trajectory in 2050 and 2100, in a mild climate and in one that changes ever faster."""
    rng, assessed = np.random.default_rng(seed), invent()[1]
    present = assessed["overstromingskans"].astype(float)
    sensitivity = rng.lognormal(0, 0.3, len(assessed))
    table = {"Traject": assessed["traject"]}
    for climate, factors in {"laag": (1.15, 1.4), "hoog": (1.6, 6.0)}.items():
        for year, factor in zip((2050, 2100), factors, strict=True):
            # The weakest dikes level off, and stay under 1/10 a year.
            grown = present * factor**sensitivity
            table[f"Kans {year} {climate}"] = (grown / (1 + (grown - present) / (0.1 - present))).map(
                "{:.3e}".format
            )
    return pd.DataFrame(table)


if __name__ == "__main__":
    tables = dict(zip(("breaches", "trajectories"), invent(), strict=True))
    tables |= {"measures-dated": invent_projects(50, True), "measures-undated": invent_projects(40, False)}
    tables["sections"] = invent_sections(12, _WITH_SECTIONS)
    tables["sections-reassessed"] = invent_reassessment(tables["sections"])
    tables["measures-on-sections"] = invent_section_works(tables["sections"])
    tables |= invent_plans(tables["measures-dated"]) | {"projections-climates": invent_climates()}
    for name, table in tables.items():
        text = f'"{TITLE}"\n' + table.to_csv(index=False, lineterminator="\n")
        data.REGISTER.resolve().with_name(f"example-{name}-invented.csv").write_text(text, encoding="utf-8")
