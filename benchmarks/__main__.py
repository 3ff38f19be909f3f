import sys

from benchmarks import (
    areas,
    commands,
    country,
    ingestion,
    large_measures,
    national_sum,
    outlook,
    plans,
    programme,
    sections,
    soak,
    variants,
    year_of_runs,
)

ALL = {
    "country": country,
    "national": national_sum,
    "plans": plans,
    "programme": programme,
    "large": large_measures,
    "outlook": outlook,
    "sections": sections,
    "areas": areas,
    "variants": variants,
    "commands": commands,
    "ingestion": ingestion,
    "year": year_of_runs,
    "soak": soak,
}

for name in sys.argv[1:] or [name for name in ALL if name != "soak"]:
    if name not in ALL:
        sys.exit(f"There is no benchmark '{name}'; choose from {', '.join(ALL)}.")
    print(f"\n{name}: {ALL[name].__doc__}", flush=True)
    ALL[name].main()
